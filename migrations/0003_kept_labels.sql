ALTER TABLE "claimgate"."captures" ADD COLUMN "is_kept" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "was_put_off" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "was_streamed" boolean;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "was_json" boolean;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "sample" integer;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "sample_score" text;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "sample_claims" json;--> statement-breakpoint
CREATE INDEX "captures_sampled" ON "claimgate"."captures" USING btree ("policy","sample") WHERE sample is not null;