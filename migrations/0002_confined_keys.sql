ALTER TABLE "claimgate"."keys" ADD COLUMN "policies" json;--> statement-breakpoint
ALTER TABLE "claimgate"."keys" ADD COLUMN "expires_at" timestamp with time zone;--> statement-breakpoint
ALTER TABLE "claimgate"."keys" ADD COLUMN "revision" integer DEFAULT 1 NOT NULL;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD COLUMN "labelled_by_key" text;--> statement-breakpoint
ALTER TABLE "claimgate"."policies" ADD COLUMN "deleted_at" timestamp with time zone;