-- One of everything that a dump has to carry, with awkward names and values.
create table "o'dd ""name""
größe" ("a;b" int primary key, "v" text, "V" text, "--" text default 'it''s');
insert into "o'dd ""name""
größe" ("a;b", "v", "V") values (1, 'quote '' " \ ;
-- line', '日本語 😀'), (2, '', null), (3, 'a', 'trailing  ');

create table kinds (
    id int primary key, b boolean, s smallint, l bigint, d decimal(31, 9), r real, f double, c char(4),
    lv long varchar, cl clob, cb char(2) for bit data, vb varchar(4) for bit data, bl blob, dt date, tm time,
    ts timestamp);
insert into kinds values
    (1, true, -32768, -9223372036854775808, -1234567890123456789012.123456789, 3.4028235e38, 4.9e-324, 'é', 'long',
     'clob', x'01', x'', cast(x'00ff' as blob), '0001-01-01', '23:59:59', '9999-12-31 23:59:59.999999'),
    (2, false, 1, 1, 0.000000001, 0.1, 0.30000000000000004e0, '', '', '', x'ffff', x'5c27', null, '2024-02-29',
     '00:00:00', '1969-12-31 23:59:59.5');
insert into kinds (id) values 3;

create sequence shop.ticket as int start with 10 increment by 5 maxvalue 100 cycle;
create table shop.customer (
    id int generated always as identity (start with 100, increment by 10) primary key,
    name varchar(20) not null constraint one_name unique initially deferred,
    shout varchar(20) generated always as (ucase(name)),
    ticket int default 3,
    referrer int references shop.customer on delete set null);
insert into shop.customer (name) values 'ann', 'bob', 'cy';
update shop.customer set referrer = 110, ticket = next value for shop.ticket where id = 100;
delete from shop.customer where id = 120;

create table orders (
    id bigint primary key, customer int references shop.customer on delete cascade on update restrict,
    total decimal(8, 2) constraint positive check (total >= 0) deferrable, placed date check (locate('-', char(placed)) > 0));
insert into orders select value, 100, value * 0.25, date('2024-01-01') from table(series(1, 250)) s;
create unique index orders on orders (total desc, id);

create view totals as select 0 as customer, cast(0 as double) as total;
set schema shop;
create view spending as select c.id, name, year(max(placed)) as latest, sum(total) as total
    from customer c join app.orders o on o.customer = c.id group by c.id, name;
set schema app;
create or replace view totals as select id as customer, cast(total as double) as total from shop.spending;
create synonym clients for shop.customer;
create virtual table three using series(1, 3);
create view through_synonym as select name from clients;

-- The view and the trigger are older than the last column of their tables.
create table audit (id bigint, what varchar(9));
create view audited as select * from audit;
create trigger noted after update of total on orders referencing old as o new as n for each row
    when (n.total <> o.total) insert into audit values (n.id, 'update');
create trigger counted after insert on orders referencing new table as fresh
    insert into audit select count(*), 'insert' from fresh;
alter table audit add column late int default 5;
