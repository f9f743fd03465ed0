-- Changes of rows that are hard to repeat. The first paragraph is there before the first copy.
create type mood as enum ('sad', 'o"k', 'glad');
create table kinds (
    id int primary key, b boolean, n numeric, r real, f double precision, c char(3), t text, y bytea, d date, tm time,
    ts timestamp, tz timestamptz, i interval, u uuid, j json, jb jsonb, m mood, ms mood[], texts text[], fs float8[]);
insert into kinds values (1, true, 1.50, 'NaN', '-Infinity', 'a', E'tab\t\\N "q" {,} line\n\r\\', '\x005c0a', '0001-01-01',
    '23:59:59.999999', '9999-12-31 23:59:59', '2024-03-31 02:30+05:30', '-1 mon 2 days -00:00:01.5',
    '6ba7b810-9dad-11d1-80b4-00c04fd430c8', '{"a":  "\n"}', '{"b": [1, null]}', 'o"k', '{sad,NULL}',
    array['NULL', null, E'\\', ''], '{0.1,-0}'), (2, null, null, null, null, null, '', '', null, null, null, null, null, null,
    null, null, null, '{}', null, null);
create table heap as select * from kinds;
create table word (spelling text, raw bytea, uses int, primary key (raw, spelling));
insert into word values (E'\\N', '', 0), ('NULL', '\x5c', 0), (E'a\tb\n"{', '\x00', 0), ('', '', 0), (E'\\.', '\x2c', 0);
create table parent (id int primary key, code int not null unique, boss int references parent on delete set null);
create table child (
    id bigint generated always as identity primary key, parent int references parent on delete cascade on update cascade,
    code int references parent (code) on update cascade on delete set null, twice bigint generated always as (id * 2) stored);
create table late (id serial, place int unique deferrable, parent int references parent deferrable initially deferred);
create table strict (parent int constraint held references parent on delete restrict on update restrict);
comment on constraint held on strict is 'outlives a lifting';
create table constant (one int generated always as (1) stored);
insert into parent select n, n, nullif(n - 1, 0) from generate_series(1, 20) n;
insert into child (parent, code) select n % 20 + 1, n % 7 + 1 from generate_series(1, 60) n;
create sequence ticket start 10 increment -3 minvalue -100 maxvalue 10;

-- Every type, with and without a key, and rows that are alike.
insert into kinds select id + 10, b, n, r, f, c, t, y, d, tm, ts, tz, i, u, j, jb, m, ms, texts, fs from kinds;
update kinds set b = not b;
insert into heap select * from heap union all select * from heap;
insert into heap (id, n) values (5, 1.0), (5, 1.00), (5, 1.0), (5, 1.0);
update word set uses = 1;
insert into constant values (default), (default);
select nextval('ticket'), nextval('ticket');

-- Some of the rows that are alike go.
delete from heap where n::text = '1.0';
insert into heap (id, n) values (5, 1.0);
update heap set id = 7 where id = 1;
delete from heap where id = 2;
delete from word where spelling <> '';
delete from constant;
insert into constant values (default);
select setval('ticket', 9, false);

-- Keys pass through each other, and cascade.
update parent set boss = null;
update parent set id = id + 1;
update parent set code = 21 - code;
insert into late (place, parent) select n, n + 1 from generate_series(1, 5) n;
insert into strict values (2);

-- Deletes cascade, a deferred key is broken for a while, and a parent is replaced under its children.
delete from parent where id > 15;
update late set place = place + 1;
begin;
delete from parent where id = 3;
insert into late (place, parent) values (99, 99);
savepoint undone;
delete from child;
rollback to undone;
insert into parent values (3, 300, 99), (99, 99, 3);
commit;
update parent set boss = 3 where id = 2;
