BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('1');
CREATE TABLE commits (
	last_sequence INTEGER NOT NULL, 
	first_sequence INTEGER NOT NULL, 
	recorded_at INTEGER NOT NULL, 
	actor TEXT NOT NULL, 
	source TEXT, 
	digest TEXT, 
	hash BLOB NOT NULL, 
	PRIMARY KEY (last_sequence)
);
INSERT INTO "commits" VALUES(5,1,1797835219273907,'Zoë','input.csv','8ac4dff2bdb7e0bf2f9030f3ea4ee9947ae2d2491fba07e727106b073f3413d1',X'E08130267CC35222F416E88895E4F47629DB82FC171658822021E81ECFAB612B');
INSERT INTO "commits" VALUES(6,6,1797835219292523,'Zoë','input.csv','686d70a38d1cfb2f820635163ff0943488af30b5889651b924b74f4413edfdd0',X'D6D8DA02907BDB5675B77F785B6C813D8977F55F6383E4422F8A024C25F6CD1E');
INSERT INTO "commits" VALUES(9,7,1797835219320307,'Zoë','input.csv','a2440c8fe2c662c50cd2c64e0d216d7d93e1a6fb7f58a05e57f448e3438759f1',X'7B4A35AD6687E1E370D9BC5E67EA9640710C3A22E764A3FABB1847BE43C3B4F8');
INSERT INTO "commits" VALUES(19,10,1797835219343411,'Zoë','input.csv','406d07711c2ce7294d077357a35775e22bdeb9c92330a5514e22f12772397c53',X'E6780A4CD06F6A544605F969C0623B0D82B43FF20C441528F8387D05656D98AE');
INSERT INTO "commits" VALUES(21,20,1797835219357745,'Zoë','input.csv','f764fe26ffd87b542a5a760983aac58158750e39c3de99d6b70e6f75e3214977',X'624F3E433F265DE16AEAC91C3868BE395628DD8A087FAC9EA9FBC2CD922BA7EE');
INSERT INTO "commits" VALUES(23,22,1797835219383158,'Zoë','N2.toml','eade3286cd0f5cdf25d91bfe7e29b9ada6a5b6dd8901c6aec21090778d73b361',X'69AC15BEA5A45787D3A83D5BFCC1DA4B66AE89E1B79B090FAA290E8EB02648EC');
INSERT INTO "commits" VALUES(25,24,1797835219402959,'Zoë','N3.toml','df39d7a1413c2196a80b8ffbe46e89305e869efc43c8df115deb6171a645fa9e',X'2C2021F8C1F635922730AB04B212D9461D110AA8CED1B3625C944CE44E5670F6');
INSERT INTO "commits" VALUES(27,26,1797835219436369,'Zoë',NULL,NULL,X'36B319CD6AF397ED1250E4177B65F5F1E39452F88138105550AAD3F30C001A5F');
INSERT INTO "commits" VALUES(31,28,1797835219472412,'Zoë','input.csv','55f22562037ae88faa0a016dabaffe1ed5dfb5719b0cef40f11962a31deb2515',X'4FCF5814E74D4C0DA35EE9C9E0FDEAC759F1F2152D9BC9C2E96CB5570560F7F3');
INSERT INTO "commits" VALUES(32,32,1797835219488746,'Zoë','input.csv','a37d67d32f422b5911b9972ab33d4d47f1903a7478b67fdd68e5dc0be30b6230',X'5FA5468CAB0E0DEE3B4D902043373DE70A74F04031C1E93710FEB82242C56CC8');
INSERT INTO "commits" VALUES(33,33,1797835219496809,'Zoë','input.csv','b45cc85670435ed2308988dd959b7b0e95ba292f5d562893f07a0c15164bffbd',X'DBFB70F0D8FC5D96540B4F74D07BD225515024AC58DB4332ED72EBE771DB8C5F');
INSERT INTO "commits" VALUES(35,34,1797835219515469,'Zoë','N1.toml','8934ae7403d5d26bedff4b5e7427326dfc0020f79fce4d024891814769f39743',X'3A28AA69A9F6C4420EFA755A938488BD4784FDA60B03609A0BBA34F5E5EC7931');
INSERT INTO "commits" VALUES(38,36,1797835219591347,'Zoë','N1.toml','70728d65ba9433d209e7b7d9f0e0424dd732d1ff6a11cc890f0be50e2f230247',X'0E1C4438D5C992AD13F082066A18073D96A724BFADC5518C7667DB4829267BDD');
INSERT INTO "commits" VALUES(40,39,1797835219628887,'Zoë','input.csv','4a41b84e8ff4c12c973fd648f53ef0c35182bca747692db62c69befb2103bc67',X'E14CEE9454B42634015F6332EFAF53B20DE6E91DCD4998D387DA6E39D34E2C43');
INSERT INTO "commits" VALUES(41,41,1797835219639785,'Zoë',NULL,NULL,X'E7FB401D728AD46097DF653391A336282A9B81F15DA40BF6A29BB3009875CC07');
CREATE TABLE events (
	sequence INTEGER NOT NULL, 
	originator TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	topic TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	state TEXT NOT NULL, 
	hash BLOB NOT NULL, 
	PRIMARY KEY (sequence)
);
INSERT INTO "events" VALUES(1,'rules/contracts',1,'contract.listed.1','ML1','{"contract":"ML1","kind":"option","isin":"FR0000121261","lot_size":100,"currency":"EUR","expiry_friday":3}',X'B3AD419FD84C95607653C12D68CD6BE8F08EFF904808E8E30FD99819E4614BB8');
INSERT INTO "events" VALUES(2,'rules/contracts',2,'contract.listed.1','ML6','{"contract":"ML6","kind":"future","isin":"FR0000121261","lot_size":100,"currency":"EUR","expiry_friday":3}',X'D7BDD76F912C31F6A79769779330D125CA016F1FD8973CEFBD1D1576A959C4D1');
INSERT INTO "events" VALUES(3,'rules/contracts',3,'contract.listed.1','ML8','{"contract":"ML8","kind":"dividend_future","isin":"FR0000121261","lot_size":10000,"currency":"EUR","expiry_friday":3}',X'2C1BA6ED2C5E1880632E53FD8E92EA99F000C0CB0131EC2C7563BE87368BBBBE');
INSERT INTO "events" VALUES(4,'rules/contracts',4,'contract.listed.1','AI1','{"contract":"AI1","kind":"option","isin":"FR0000120073","lot_size":100,"currency":"EUR","expiry_friday":3}',X'3C4D11483E36FDAF8E682CBDA148C21C746B2EC7477C7D0D0590DA109F6FB8D7');
INSERT INTO "events" VALUES(5,'rules/contracts',5,'contract.listed.1','AI6','{"contract":"AI6","kind":"future","isin":"FR0000120073","lot_size":100,"currency":"EUR","expiry_friday":3}',X'7975525D696948C9101445082B0A686C4A46CBCA320FBF61FE0C6007CA430446');
INSERT INTO "events" VALUES(6,'rules/contracts',6,'contract.lot_set.1','AI1 202212 from 2022-01-03','{"contract":"AI1","expiry":"202212","lot_size":110,"from_date":"2022-01-03"}',X'5C9B6B8D3811DFE0D81A518DB90CC3131951A615D2D051BB08F48DADC4538C30');
INSERT INTO "events" VALUES(7,'account/M1/HOUSE',1,'order.placed.1','O1','{"id":"O1","at":1654066800000000,"series":"ML1 202212 C 120","side":"buy","quantity":20,"limit_price":"2.5","time_in_force":"gtc"}',X'5EDC72FE12F53143734F29715A3FF18AB28C3905D8409E48E03BA7AF7EB6588C');
INSERT INTO "events" VALUES(8,'account/M1/HOUSE',2,'order.placed.1','O2','{"id":"O2","at":1654066800000000,"series":"ML1 202212 C 120","side":"buy","quantity":5,"limit_price":"2.4","time_in_force":"day"}',X'EC3621F99D6600AFB359CE18B77F8A99AE377BCB685726BBC9205E68673771BA');
INSERT INTO "events" VALUES(9,'account/M1/HOUSE',3,'order.cancelled.1','O2','{"id":"O2","at":1654077600000000}',X'BD00A34D4EBF5706B7504F5542A9174A6BC9E611CD0F3F0528A2144FBB1C4532');
INSERT INTO "events" VALUES(10,'account/M%2F2/Société',1,'trade.booked.1','T2','{"id":"T2","at":1654156800000000,"series":"ML1 202212 C 120","type":"trade","side":"sell","quantity":4,"price":"2.6","open_close":"close"}',X'BDAAF0B10E21415B60D9358DAE46DC121D645A3DD9F93ED623790BE9BF9C1E5F');
INSERT INTO "events" VALUES(11,'account/M%2F2/Société',2,'trade.booked.1','A1','{"id":"A1","at":1654725600000000,"series":"ML1 202212 C 120","type":"assignment","quantity":1}',X'AACC6A7F2629AD45EF665C4286C647942BA84F9AE6FA002C3085869A16DCB540');
INSERT INTO "events" VALUES(12,'account/M1/HOUSE',4,'trade.booked.1','B1','{"id":"B1","at":1653948000000000,"series":"AI1 202209 P 160","type":"opening","side":"buy","quantity":7}',X'86E93FE4B4E316E6A409941249778958768F43F8E9F4D9FD904DE0D6E318C4B2');
INSERT INTO "events" VALUES(13,'account/M1/HOUSE',5,'trade.booked.1','T1','{"id":"T1","at":1654070400000000,"series":"ML1 202212 C 120","type":"trade","side":"buy","quantity":10,"price":"2.5","open_close":"open","order_id":"O1","report_id":"R1"}',X'2324521D8564A11D418729B748EFA19F6145AFE392B791DDCCD0CEF169CB1F2D');
INSERT INTO "events" VALUES(14,'account/M1/HOUSE',6,'trade.booked.1','T3','{"id":"T3","at":1655193600000000,"series":"ML6 202209","type":"trade","side":"buy","quantity":3,"price":"118"}',X'EB887D03C6377C7114B94FD6558149E297983B3FB7212D406C193660531BBD54');
INSERT INTO "events" VALUES(15,'account/M1/HOUSE',7,'trade.booked.1','T4','{"id":"T4","at":1654243200000000,"series":"AI1 202212 C 140","type":"trade","side":"sell","quantity":9,"price":"6"}',X'506EC70F9CE30738D65C3CAE475250FB71794735DCCFADE3695E6C12F8010AE7');
INSERT INTO "events" VALUES(16,'account/M1/HOUSE',8,'trade.booked.1','T5','{"id":"T5","at":1654246800000000,"series":"ML1 202209 P 100","type":"trade","side":"buy","quantity":1,"price":"1"}',X'001CE87A570DE74E6645CA247901AC93BCF1150C7B986D09EE1B37793FAF8209');
INSERT INTO "events" VALUES(17,'account/M1/HOUSE',9,'trade.booked.1','X1','{"id":"X1","at":1654639200000000,"series":"ML1 202212 C 120","type":"transfer","side":"buy","quantity":2,"other_account":["M/2","Société"]}',X'8AC1EA6FBD9C2F350B5C8EC25DD6A18B5D20A79CE1CBB70D7F8BE7C23A3E7929');
INSERT INTO "events" VALUES(18,'account/M1/HOUSE',10,'trade.booked.1','E1','{"id":"E1","at":1654725600000000,"series":"ML1 202212 C 120","type":"exercise","quantity":1}',X'710EB815A8C599CC151CF6472EDB3EA2F268FAA7D484E28E12F37CE4B0C2237E');
INSERT INTO "events" VALUES(19,'account/M%2F2/Société',3,'trade.booked.1','X1	account/M1/HOUSE','{"id":"X1","at":1654639200000000,"series":"ML1 202212 C 120","type":"transfer_in","side":"buy","quantity":2,"other_account":["M1","HOUSE"]}',X'A2764D2F183282D7F9B85C47D489BD6F5AF1461A67B04ECD228A8C558A311F8F');
INSERT INTO "events" VALUES(20,'account/M1/HOUSE',11,'trade.amended.1','T1','{"id":"T1","at":1654070400000000,"series":"ML1 202212 C 120","type":"trade","side":"buy","quantity":12,"price":"2.5","open_close":"open","order_id":"O1","report_id":"R2"}',X'3B9600AD3B9105DFB02DAD1F82ECEC707880EB35769312DD09EFA79A711F3180');
INSERT INTO "events" VALUES(21,'account/M1/HOUSE',12,'trade.cancelled.1','T5','{"id":"T5","report_id":"R3"}',X'CA03AB3E6C116BFF67A25591D04FC411F565E28152C80626CBA9002F916A57BC');
INSERT INTO "events" VALUES(22,'rules/notice/N2',1,'notice.added.1','N2','{"notice":{"id":"N2","company":"Example","kind":"bonus","issue_date":"2022-01-03","effective_date":"2022-06-06","contracts":["AI1"],"ratio":"0.90909091","new_codes":{},"cancels_orders":true,"expiries":[{"contract":"AI1","expiry":"202209","lot_size":110,"strikes":{"160":"145.45"},"unadjusted":false}]},"accepted_mismatches":[]}',X'0EFA3F207C3AE69633141CDB9C5830E11B40E7CE82DE3EA5F41A6C1EF12A328E');
INSERT INTO "events" VALUES(23,'rules/notice/N2',2,'notice.orders_cancelled.1','N2','{"notice_id":"N2","contracts":["AI1"],"day":"2022-06-03"}',X'427564A3625ED274ECA3033B6F1677A2D7F095EA81A650D5DD330BA8E98840FE');
INSERT INTO "events" VALUES(24,'rules/notice/N3',1,'notice.added.1','N3','{"notice":{"id":"N3","company":"Example","kind":"split","issue_date":"2022-01-03","effective_date":"2022-08-01","contracts":["AI1"],"ratio":"0.5","new_codes":{"AI1":"AIX"},"cancels_orders":true,"expiries":[]},"accepted_mismatches":[]}',X'3DC1B7A1E82E93B17F122DAA5B02FDC0C0F0D41FBF9440B0189AF9442BD31625');
INSERT INTO "events" VALUES(25,'rules/notice/N3',2,'notice.orders_cancelled.1','N3','{"notice_id":"N3","contracts":["AI1"],"day":"2022-07-29"}',X'69AEEBAE93D021E5E3F8E84C0C47586C5F15678FF537FA5A79FBFCEC561B5E08');
INSERT INTO "events" VALUES(26,'rules/notice/N3',3,'notice.withdrawn.1','N3','{"issue_date":"2022-07-01"}',X'126D6C6330FED41DCFA837CD2F9EDEF2DB4F8AE9C6DEE0FA99CB35DD82AA2147');
INSERT INTO "events" VALUES(27,'rules/notice/N3',4,'notice.cancellation_lifted.1','N3','{"day":"2022-07-29"}',X'42CAAAF803E686827B4D3E9A9FDD3B47E6BE73E7031E045C71E9E5193B5F80A6');
INSERT INTO "events" VALUES(28,'prices/AI1',1,'price.settled.1','AI1 202209 P 160 on 2022-06-03','{"day":"2022-06-03","series":"AI1 202209 P 160","price":"3"}',X'001CBBD9CCF3C21A48C2F5697F1B6D124B2BB86E60A888A58AE80F02D075DDF8');
INSERT INTO "events" VALUES(29,'prices/ML6',1,'price.settled.1','ML6 202209 on 2022-06-14','{"day":"2022-06-14","series":"ML6 202209","price":"119"}',X'35B34A0126FF2DE5DE320FA7AB68B699A82499B0B8B35AC7578003156D9D0089');
INSERT INTO "events" VALUES(30,'prices/ML6',2,'price.settled.1','ML6 202209 on 2022-06-15','{"day":"2022-06-15","series":"ML6 202209","price":"120"}',X'6A2C8431E58DF772F5D3CB9940C29D5FE6B665C2FD7DC034A1F688C8BF2DC1BE');
INSERT INTO "events" VALUES(31,'prices/ML6',3,'price.settled.1','ML6 202209 on 2022-06-16','{"day":"2022-06-16","series":"ML6 202209","price":"30.5"}',X'425E44675D647D53D9EEA1008B5E4423E59A9226617715DE9D240E3638CA8881');
INSERT INTO "events" VALUES(32,'dividends',1,'dividend.declared.1','FR0000121261 ex 2022-05-17','{"isin":"FR0000121261","ex_date":"2022-05-17","amount":"4.5"}',X'6B990FB113FA15A868301778DAB1866D44DF031DC9125AE5B142431F382B72A8');
INSERT INTO "events" VALUES(33,'equalisation',1,'equalisation.published.1','AI1 202209 P 160 under N2','{"notice_id":"N2","series":"AI1 202209 P 160","amount":"0.03"}',X'3DC6C6B08131F04893CE2473E454190D1DCAAC6BDDE5476F5288D9AB4A6269EF');
INSERT INTO "events" VALUES(34,'rules/notice/N1',1,'notice.added.1','N1','{"notice":{"id":"N1","company":"Example","kind":"split","issue_date":"2022-01-03","effective_date":"2022-06-16","contracts":["ML1","ML6","ML8"],"ratio":"0.5","position_multiplier":2,"new_codes":{},"cancels_orders":true,"expiries":[]},"accepted_mismatches":[]}',X'1A70E1EF140C4FB2F20C50F51CCEAB51697594B673EDC06D0526442370A6EAF4');
INSERT INTO "events" VALUES(35,'rules/notice/N1',2,'notice.orders_cancelled.1','N1','{"notice_id":"N1","contracts":["ML1","ML6","ML8"],"day":"2022-06-15"}',X'05E150A278B8412AB029D724A4F90BAF8B3AD3998AABE8D6CBBADDA48C15903C');
INSERT INTO "events" VALUES(36,'rules/notice/N1',3,'notice.corrected.1','N1','{"notice":{"id":"N1","company":"Example","kind":"split","issue_date":"2022-01-03","effective_date":"2022-06-16","contracts":["ML1","ML6","ML8"],"ratio":"0.25","position_multiplier":4,"new_isin":"FR001400AJ45","new_codes":{},"cancels_orders":true,"expiries":[]},"accepted_mismatches":[]}',X'9D2CFB4ED25199588BE8833FDDB31BE17014838E1081754EE9A3E0204737C689');
INSERT INTO "events" VALUES(37,'rules/notice/N1',4,'notice.cancellation_lifted.1','N1','{"day":"2022-06-15"}',X'3FAC4B8C9D00545DCB8533361D1344987AF719D9179F898DB1AB4BB2BBDD53C4');
INSERT INTO "events" VALUES(38,'rules/notice/N1',5,'notice.orders_cancelled.1','N1','{"notice_id":"N1","contracts":["ML1","ML6","ML8"],"day":"2022-06-15"}',X'98E3122EF95A35C2184F2067277E3CA9F36453BF641071B35E3E01964E3E7BB3');
INSERT INTO "events" VALUES(39,'reconciliation/runs',1,'reconciliation.run.1','0092087b390fb631c01f89f1eb7cd0852c0e4f058ff1054bf4845fcad51fbaec','{"file":"input.csv","digest":"4a41b84e8ff4c12c973fd648f53ef0c35182bca747692db62c69befb2103bc67","as_of":1655416799999999,"dated":true,"sequence":38,"totals":{"M/2":[0,1]},"warnings":[]}',X'E1012E763A7FEEE64549D15930E5DB83806CCF40C0FE5B476168E8828B81574B');
INSERT INTO "events" VALUES(40,'reconciliation/member/M%2F2/',1,'reconciliation.member.1','1','{"run":1,"matched":{"Société":0},"breaks":[{"id":"1-LNQC7","first_seen":"2022-06-16","account":"Société","series":"ML1 202212 C 30","ledger_long":8,"ledger_short":12,"ledger_lot_size":100,"statement_long":8,"statement_short":11,"statement_net":-3,"finding":1,"explanation":0}],"explanations":[{"cause":"unexplained","detail":"Nothing in the books explains it.","other_members":[]}],"closed":[],"standing":[1]}',X'B352905DF1AC27DBE2C0FC7AFA184FD2EAFA6045AC2E2FFB8A579DC88D87041B');
INSERT INTO "events" VALUES(41,'reconciliation/comments',1,'reconciliation.comment.1','1-LNQC7','{"text":"Asked the clearing house."}',X'CEAB4D88E7D8515BA18D2321EDB1E4078285953B2121F343ABA640F350316A18');
CREATE TABLE ledger_format (
	version INTEGER NOT NULL
);
INSERT INTO "ledger_format" VALUES(1);
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	members TEXT, 
	seal TEXT NOT NULL, 
	created_at INTEGER NOT NULL, 
	revoked_at INTEGER, 
	PRIMARY KEY (digest)
);
CREATE TABLE tracking (
	follower TEXT NOT NULL, 
	sequence INTEGER NOT NULL, 
	PRIMARY KEY (follower)
);
CREATE UNIQUE INDEX events_by_version ON events (originator, version);
CREATE INDEX events_by_subject ON events (originator, subject);
CREATE INDEX commits_by_time ON commits (recorded_at, last_sequence);
CREATE TRIGGER events_refuse_update BEFORE update ON events BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER events_refuse_delete BEFORE delete ON events BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER commits_refuse_update BEFORE update ON commits BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER commits_refuse_delete BEFORE delete ON commits BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER events_refuse_replace BEFORE INSERT ON events WHEN EXISTS (SELECT 1 FROM events WHERE sequence = NEW.sequence) OR EXISTS (SELECT 1 FROM events WHERE (originator, version) = (NEW.originator, NEW.version)) BEGIN SELECT RAISE(FAIL, 'the journal is append-only'); END;
CREATE TRIGGER commits_refuse_replace BEFORE INSERT ON commits WHEN EXISTS (SELECT 1 FROM commits WHERE last_sequence = NEW.last_sequence) BEGIN SELECT RAISE(FAIL, 'the journal is append-only'); END;
COMMIT;
