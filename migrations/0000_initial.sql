CREATE SCHEMA "claimgate";
--> statement-breakpoint
CREATE TABLE "claimgate"."judge_replies" (
	"key" text PRIMARY KEY NOT NULL,
	"prefix" text NOT NULL,
	"value" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."claims" (
	"version" bigint NOT NULL,
	"claim" integer NOT NULL,
	"text" text NOT NULL,
	"span_start" bigint,
	"span_end" bigint,
	"error_types" json,
	CONSTRAINT "claims_version_claim_pk" PRIMARY KEY("version","claim")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."examples" (
	"version" bigserial PRIMARY KEY NOT NULL,
	"set_id" integer NOT NULL,
	"key" text NOT NULL,
	"position" integer NOT NULL,
	"digest" text NOT NULL,
	"prompt" text,
	"response" text,
	"context" text,
	"details" json NOT NULL,
	"claim_count" integer,
	"labelled" boolean NOT NULL,
	"created_by" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"replaced_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "claimgate"."labels" (
	"version" bigint NOT NULL,
	"claim" integer NOT NULL,
	"kind" text NOT NULL,
	"value" boolean NOT NULL,
	"given_by" text,
	CONSTRAINT "labels_version_claim_kind_pk" PRIMARY KEY("version","claim","kind")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."scores" (
	"version" bigint NOT NULL,
	"claim" integer NOT NULL,
	"position" integer NOT NULL,
	"name" text NOT NULL,
	"value" double precision NOT NULL,
	CONSTRAINT "scores_version_claim_position_pk" PRIMARY KEY("version","claim","position")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."sets" (
	"id" serial PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"created_by" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "sets_name_unique" UNIQUE("name")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."batch_items" (
	"job" text NOT NULL,
	"index" integer NOT NULL,
	"input" text,
	"result" json,
	CONSTRAINT "batch_items_job_index_pk" PRIMARY KEY("job","index")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."jobs" (
	"id" text PRIMARY KEY NOT NULL,
	"position" serial NOT NULL,
	"kind" text NOT NULL,
	"status" text DEFAULT 'queued' NOT NULL,
	"input" json NOT NULL,
	"result" json,
	"error" json,
	"done" integer DEFAULT 0 NOT NULL,
	"failed" integer DEFAULT 0 NOT NULL,
	"total" integer,
	"owner" text NOT NULL,
	"idempotency_key" text,
	"digest" text,
	"created_by" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"finished_at" timestamp with time zone,
	CONSTRAINT "jobs_idempotent" UNIQUE("owner","idempotency_key")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."keys" (
	"position" serial NOT NULL,
	"id" text PRIMARY KEY NOT NULL,
	"hash" text NOT NULL,
	"name" text NOT NULL,
	"role" text NOT NULL,
	"rate_limit" integer,
	"created_by" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	"revoked_at" timestamp with time zone
);
--> statement-breakpoint
CREATE TABLE "claimgate"."calibrations" (
	"id" text PRIMARY KEY NOT NULL,
	"body" json NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."evaluations" (
	"policy" text NOT NULL,
	"calibration" text NOT NULL,
	"report" json NOT NULL,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "evaluations_policy_calibration_pk" PRIMARY KEY("policy","calibration")
);
--> statement-breakpoint
CREATE TABLE "claimgate"."policy_history" (
	"id" serial PRIMARY KEY NOT NULL,
	"policy" text NOT NULL,
	"action" text NOT NULL,
	"calibration" text,
	"previous_calibration" text,
	"settings" json,
	"actor" text,
	"at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."policies" (
	"name" text PRIMARY KEY NOT NULL,
	"settings" json NOT NULL,
	"active_calibration" text,
	"revision" integer DEFAULT 1 NOT NULL,
	"updated_at" timestamp with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "claimgate"."policy_versions" (
	"id" serial PRIMARY KEY NOT NULL,
	"policy" text NOT NULL,
	"calibration" text NOT NULL,
	"version" integer NOT NULL,
	"set_name" text,
	"example_versions" bigint[],
	"created_by" text,
	"created_at" timestamp with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "policy_versions_numbered" UNIQUE("policy","version"),
	CONSTRAINT "policy_versions_distinct" UNIQUE("policy","calibration")
);
--> statement-breakpoint
ALTER TABLE "claimgate"."claims" ADD CONSTRAINT "claims_version_examples_version_fk" FOREIGN KEY ("version") REFERENCES "claimgate"."examples"("version") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."examples" ADD CONSTRAINT "examples_set_id_sets_id_fk" FOREIGN KEY ("set_id") REFERENCES "claimgate"."sets"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."labels" ADD CONSTRAINT "labels_version_examples_version_fk" FOREIGN KEY ("version") REFERENCES "claimgate"."examples"("version") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."scores" ADD CONSTRAINT "scores_version_examples_version_fk" FOREIGN KEY ("version") REFERENCES "claimgate"."examples"("version") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."batch_items" ADD CONSTRAINT "batch_items_job_jobs_id_fk" FOREIGN KEY ("job") REFERENCES "claimgate"."jobs"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."evaluations" ADD CONSTRAINT "evaluations_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."evaluations" ADD CONSTRAINT "evaluations_calibration_calibrations_id_fk" FOREIGN KEY ("calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."policy_history" ADD CONSTRAINT "policy_history_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."policy_history" ADD CONSTRAINT "policy_history_calibration_calibrations_id_fk" FOREIGN KEY ("calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."policies" ADD CONSTRAINT "policies_active_calibration_calibrations_id_fk" FOREIGN KEY ("active_calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."policy_versions" ADD CONSTRAINT "policy_versions_policy_policies_name_fk" FOREIGN KEY ("policy") REFERENCES "claimgate"."policies"("name") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "claimgate"."policy_versions" ADD CONSTRAINT "policy_versions_calibration_calibrations_id_fk" FOREIGN KEY ("calibration") REFERENCES "claimgate"."calibrations"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "judge_replies_by_prefix" ON "claimgate"."judge_replies" USING btree ("prefix");--> statement-breakpoint
CREATE INDEX "examples_by_key" ON "claimgate"."examples" USING btree ("set_id","key");--> statement-breakpoint
CREATE UNIQUE INDEX "examples_in_order" ON "claimgate"."examples" USING btree ("set_id","position") WHERE replaced_at is null;--> statement-breakpoint
CREATE INDEX "jobs_in_order" ON "claimgate"."jobs" USING btree ("position");--> statement-breakpoint
CREATE INDEX "policy_history_in_order" ON "claimgate"."policy_history" USING btree ("policy","id");--> statement-breakpoint
CREATE FUNCTION "claimgate"."refuse_change"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE EXCEPTION '% is immutable', TG_TABLE_NAME USING ERRCODE = 'CG001';
END
$$;--> statement-breakpoint
CREATE TRIGGER "immutable" BEFORE UPDATE OR DELETE OR TRUNCATE ON "claimgate"."calibrations" EXECUTE FUNCTION "claimgate"."refuse_change"();--> statement-breakpoint
CREATE TRIGGER "immutable" BEFORE UPDATE OR DELETE OR TRUNCATE ON "claimgate"."policy_versions" EXECUTE FUNCTION "claimgate"."refuse_change"();--> statement-breakpoint
CREATE TRIGGER "immutable" BEFORE UPDATE OR DELETE OR TRUNCATE ON "claimgate"."policy_history" EXECUTE FUNCTION "claimgate"."refuse_change"();
