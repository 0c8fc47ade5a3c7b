CREATE TABLE "claimgate"."alarms" (
	"id" serial PRIMARY KEY NOT NULL,
	"policy" text NOT NULL,
	"calibration" text NOT NULL,
	"kind" text NOT NULL,
	"message" text NOT NULL,
	"raised_at" timestamp with time zone DEFAULT now() NOT NULL,
	"dismissed_at" timestamp with time zone,
	"dismissed_by" text,
	"due_at" timestamp with time zone DEFAULT now(),
	"attempts" integer DEFAULT 0 NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."audits" (
	"capture" bigint PRIMARY KEY NOT NULL,
	"position" bigserial NOT NULL,
	"policy" text NOT NULL,
	"calibration" text NOT NULL,
	"loss" double precision NOT NULL,
	"audit" json NOT NULL,
	"served_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."captures" (
	"id" bigserial PRIMARY KEY NOT NULL,
	"policy" text NOT NULL,
	"kind" text NOT NULL,
	"request_id" text,
	"example" json NOT NULL,
	"model" text,
	"note" text,
	"calibration" text,
	"served" json,
	"retention" double precision,
	"is_untested" boolean DEFAULT false NOT NULL,
	"labels" json,
	"labelled_by" text,
	"labelled_at" timestamp with time zone,
	"holder" text,
	"held_until" timestamp with time zone,
	"captured_at" timestamp with time zone DEFAULT now() NOT NULL,
	"expires_at" timestamp with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."watches" (
	"policy" text NOT NULL,
	"calibration" text NOT NULL,
	"audited" json NOT NULL,
	"traffic" json NOT NULL,
	"tested_after" bigint DEFAULT 0 NOT NULL,
	CONSTRAINT "watches_policy_calibration_pk" PRIMARY KEY("policy","calibration")
);
--> statement-breakpoint
ALTER TABLE "claimgate"."alarms" ADD CONSTRAINT "alarms_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."alarms" ADD CONSTRAINT "alarms_calibration_calibrations_id_fk" FOREIGN KEY ("calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."audits" ADD CONSTRAINT "audits_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."audits" ADD CONSTRAINT "audits_calibration_calibrations_id_fk" FOREIGN KEY ("calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."captures" ADD CONSTRAINT "captures_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."watches" ADD CONSTRAINT "watches_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."watches" ADD CONSTRAINT "watches_calibration_calibrations_id_fk" FOREIGN KEY ("calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "alarms_in_order" ON "claimgate"."alarms" USING btree ("policy","id");--> statement-breakpoint
CREATE INDEX "audits_in_order" ON "claimgate"."audits" USING btree ("policy","calibration","position");--> statement-breakpoint
CREATE INDEX "captures_in_order" ON "claimgate"."captures" USING btree ("policy","kind","id");--> statement-breakpoint
CREATE INDEX "captures_by_expiry" ON "claimgate"."captures" USING btree ("expires_at");--> statement-breakpoint
CREATE INDEX "captures_untested" ON "claimgate"."captures" USING btree ("id") WHERE is_untested;--> statement-breakpoint
CREATE INDEX "captures_held" ON "claimgate"."captures" USING btree ("holder") WHERE holder is not null;