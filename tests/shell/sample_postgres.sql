-- Every type, and every form of sequence, constraint, index and comment. PostgreSQL takes it too.
create schema "Odd one";
create type mood as enum ('sad','it''s ok','happy');
create type "Odd one".size as enum ('s','l');
create sequence counter as integer start 5 increment 5 maxvalue 1000 cycle;
create sequence unused increment -1;
create table author (id serial primary key, name varchar(40) not null unique, code char(3) default 'abc', m mood default 'sad', ms mood[], born date check (born > '1900-01-01'));
create table "Odd one"."Book" (
  id bigint generated always as identity (start with 10) primary key,
  author int references author on delete cascade deferrable initially deferred,
  "select" text, price numeric(8,2), any_n numeric, twice numeric generated always as (price * 2) stored,
  f float8, r real, b bytea, ok boolean, t time(3), ts timestamp, tz timestamptz default now(), i interval day to second(2), u uuid, j json, jb jsonb, tags text[], ns int[], s "Odd one".size, n int default nextval('counter'),
  constraint two unique nulls not distinct (author, "select") include (price));
create index by_lower on author (lower(name) desc, born nulls first) include (code) where born is not null;
create unique index by_code on author (code, id);
create table child (a char(3), b int, foreign key (a, b) references author (code, id) match full on update set null);
insert into author (name, m, ms, born) values ('Ann', 'it''s ok', '{sad,"it''s ok",NULL}', '1980-02-03'), (E'tab\tnew\nline\\.', default, null, null), ('\.', null, '{}', null), ('', null, null, null);
insert into "Odd one"."Book" (author, "select", price, any_n, f, r, b, ok, t, ts, tz, i, u, j, jb, tags, ns, s) values
 (1, '\N', 1.5, 1.500, 'NaN', 0.1, '\x00ff5c', true, '10:11:12.345', '2020-01-02 03:04:05.678901', '2020-01-02 03:04:05+02', '1 day -2 hours', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{"a" : "x\n"}', '{"b":[1,2.50]}', '{"a b","c\\d",NULL}', '{1,2}', 'l'),
 (2, 'é; -- ''', null, null, '-Infinity', 1e30, '', false, null, null, null, null, null, null, null, null, null, null);
insert into child values (null, null);
alter table author add constraint old check (id > 1) not valid;
create view names as select id, name from author where m = 'sad';
comment on table author is 'Who''s who';
comment on column author.name is 'In full';
comment on view names is 'Sad ones';
comment on index by_lower is 'idx';
comment on constraint old on author is 'late';
comment on type mood is 'feelings';
comment on sequence counter is 'seq';
comment on schema "Odd one" is 'odd';
