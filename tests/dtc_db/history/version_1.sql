-- A job history as version 1 wrote it. Every later version must open this file unchanged.
BEGIN TRANSACTION;
CREATE TABLE audit_log (
	id INTEGER NOT NULL,
	job_id INTEGER NOT NULL,
	at DATETIME NOT NULL,
	ecu TEXT NOT NULL,
	action TEXT NOT NULL,
	request TEXT NOT NULL,
	link TEXT NOT NULL,
	station TEXT NOT NULL,
	result TEXT,
	finished_at DATETIME,
	PRIMARY KEY (id),
	FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "audit_log" VALUES(1,1,'2031-04-17 09:00:00.000000','skid','clear','14','socketcan://can0','bay-1','accepted','2031-04-17 09:00:00.000000');
CREATE TABLE entries (
	id INTEGER NOT NULL,
	job_id INTEGER NOT NULL,
	at DATETIME NOT NULL,
	type TEXT NOT NULL,
	summary TEXT,
	body TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(job_id) REFERENCES jobs (id)
);
INSERT INTO "entries" VALUES(1,1,'2031-04-17 09:00:00.000000','scan','1 code in skid','{"kind":"before-clear","link":"socketcan://can0","check":{"schema":1,"simulated":false,"vehicle":"toyota-hybrid","make":"","vin":"JTDKN3DU5A0000001","ecus":[{"name":"skid","request_id":"7B0","response_id":"7B8","sub_address":null,"protocol":"kwp-toyota","outcome":"codes","dtcs":[{"code":"C1210","failure_type":null,"states":["current"],"description":"Yaw rate sensor zero point","status":null,"inf_codes":[336],"freeze_frames":[{"record":1,"readings":[{"name":"battery","label":"Battery","value":12.5,"unit":"V","text":"12.5 V"}],"raw":"","note":""}]}],"label":"","family":"","notes":[],"identity":{},"simulated":false,"evidence":null,"cleared":null}]}}');
INSERT INTO "entries" VALUES(2,1,'2031-04-17 09:00:00.000000','procedure',NULL,'{"name":"yaw-zero-point","result":"passed","details":{"steps":[]}}');
INSERT INTO "entries" VALUES(3,1,'2031-04-17 09:00:00.000000','note',NULL,'{"text":"New windscreen"}');
INSERT INTO "entries" VALUES(4,1,'2031-04-17 09:00:00.000000','scan','no codes in skid','{"kind":"after-clear","link":"socketcan://can0","check":{"schema":1,"simulated":false,"vehicle":"toyota-hybrid","make":"","vin":"JTDKN3DU5A0000001","ecus":[{"name":"skid","request_id":"7B0","response_id":"7B8","sub_address":null,"protocol":"kwp-toyota","outcome":"none","dtcs":[],"label":"","family":"","notes":[],"identity":{},"simulated":false,"evidence":null,"cleared":null}]}}');
CREATE TABLE jobs (
	id INTEGER NOT NULL,
	vehicle TEXT NOT NULL,
	vin TEXT,
	plate TEXT,
	repair_order TEXT,
	repair_order_key TEXT,
	simulated BOOLEAN NOT NULL,
	opened_at DATETIME NOT NULL,
	updated_at DATETIME NOT NULL,
	station TEXT NOT NULL,
	link TEXT,
	words TEXT NOT NULL,
	PRIMARY KEY (id)
);
INSERT INTO "jobs" VALUES(1,'toyota-hybrid','JTDKN3DU5A0000001','AB-123','RO 1042','ro1042',0,'2031-04-17 09:00:00.000000','2031-04-17 09:00:00.000000','bay-1','socketcan://can0','toyotahybrid jtdkn3du5a0000001 ab123 ro1042 c1210 c1210336 yawzeropoint new windscreen');
CREATE TABLE tester_version (
	version_num VARCHAR(32) NOT NULL,
	PRIMARY KEY (version_num)
);
INSERT INTO "tester_version" VALUES('1');
CREATE INDEX ix_jobs_repair_order_key ON jobs (repair_order_key);
CREATE INDEX ix_jobs_updated_at ON jobs (updated_at);
CREATE INDEX ix_entries_at ON entries (at);
CREATE INDEX ix_entries_job_id ON entries (job_id);
CREATE INDEX ix_audit_log_job_id ON audit_log (job_id);
COMMIT;
