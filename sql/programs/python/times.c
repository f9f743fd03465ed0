/* The classes of the datetime module, as parameters and as columns. */
#include "sql/programs/python/module.h"

#include <datetime.h>

#define NANOSECONDS_PER_MICROSECOND 1000
#define MICROSECONDS_PER_SECOND 1000000
#define MICROSECONDS_PER_DAY INT64_C(86400000000)
#define MOST_DAYS 999999999 /* of a timedelta */

bool times_start(void)
{
    PyDateTime_IMPORT;
    return PyDateTimeAPI != NULL;
}

bool is_time_value(PyObject *value)
{
    return PyDate_Check(value) || PyTime_Check(value) || PyDelta_Check(value);
}

static bool refuse_zone(int number)
{
    return raise_sqlstate(
        "22007",
        "parameter %d has a time zone, which its type cannot store; convert it, for example "
        "with value.astimezone(timezone.utc).replace(tzinfo=None)",
        number);
}

/* Derby's TIMESTAMP would lose the zone unnoticed. PostgreSQL's takes the time in the connection's zone. */
static bool takes_instant(pdk_stmt *stmt, int number)
{
    pdk_type_id type = pdk_parameter_type(stmt, number).id;
    return type != PDK_TYPE_TIMESTAMP && type != PDK_TYPE_TIME;
}

static bool bind_date(pdk_stmt *stmt, int number, PyObject *value, pdk_type_id type)
{
    pdk_datetime moment = {
        .year = PyDateTime_GET_YEAR(value),
        .month = PyDateTime_GET_MONTH(value),
        .day = PyDateTime_GET_DAY(value),
    };
    if (type != PDK_TYPE_DATE) {
        moment.hour = PyDateTime_DATE_GET_HOUR(value);
        moment.minute = PyDateTime_DATE_GET_MINUTE(value);
        moment.second = PyDateTime_DATE_GET_SECOND(value);
        moment.nanosecond = (uint32_t)PyDateTime_DATE_GET_MICROSECOND(value) * NANOSECONDS_PER_MICROSECOND;
    }
    return bound(stmt, pdk_bind_datetime(stmt, number, type, &moment));
}

static bool bind_aware(pdk_stmt *stmt, int number, PyObject *value)
{
    if (!takes_instant(stmt, number))
        return refuse_zone(number);
    /* The base class's method, since a subclass's could return anything. */
    PyObject *in_utc = PyObject_CallMethod((PyObject *)PyDateTimeAPI->DateTimeType, "astimezone", "OO", value,
                                           PyDateTime_TimeZone_UTC);
    bool is_bound =
        in_utc && (PyDateTime_Check(in_utc) ? bind_date(stmt, number, in_utc, PDK_TYPE_TIMESTAMPTZ)
                                            : refuse_zone(number));
    Py_XDECREF(in_utc);
    return is_bound;
}

static bool bind_time(pdk_stmt *stmt, int number, PyObject *value)
{
    pdk_datetime moment = {
        .hour = PyDateTime_TIME_GET_HOUR(value),
        .minute = PyDateTime_TIME_GET_MINUTE(value),
        .second = PyDateTime_TIME_GET_SECOND(value),
        .nanosecond = (uint32_t)PyDateTime_TIME_GET_MICROSECOND(value) * NANOSECONDS_PER_MICROSECOND,
    };
    if (PyDateTime_TIME_GET_TZINFO(value) != Py_None)
        return refuse_zone(number);
    bool has_fraction = pdk_parameter_type(stmt, number).id == PDK_TYPE_LOCAL_TIME;
    return bound(
        stmt, pdk_bind_datetime(stmt, number, has_fraction ? PDK_TYPE_LOCAL_TIME : PDK_TYPE_TIME, &moment));
}

static bool bind_delta(pdk_stmt *stmt, int number, PyObject *value)
{
    pdk_interval interval = {
        .days = PyDateTime_DELTA_GET_DAYS(value),
        .microseconds = (int64_t)PyDateTime_DELTA_GET_SECONDS(value) * MICROSECONDS_PER_SECOND +
                        PyDateTime_DELTA_GET_MICROSECONDS(value),
    };
    /* Python keeps -1 hour as -1 day and 23 hours, which is another length when the clocks change. */
    if (interval.days < 0 && interval.microseconds > 0) {
        interval.days++;
        interval.microseconds -= MICROSECONDS_PER_DAY;
    }
    return bound(stmt, pdk_bind_interval(stmt, number, interval));
}

bool bind_time_value(pdk_stmt *stmt, int number, PyObject *value)
{
    if (PyTime_Check(value))
        return bind_time(stmt, number, value);
    if (PyDelta_Check(value))
        return bind_delta(stmt, number, value);
    if (!PyDateTime_Check(value))
        return bind_date(stmt, number, value, PDK_TYPE_DATE);
    if (PyDateTime_DATE_GET_TZINFO(value) != Py_None)
        return bind_aware(stmt, number, value);
    return bind_date(stmt, number, value, PDK_TYPE_TIMESTAMP);
}

PyObject *read_moment(pdk_stmt *stmt, int column, pdk_type_id type)
{
    pdk_datetime at = {0};
    pdk_column_datetime(stmt, column, &at);
    int microsecond = (int)(at.nanosecond / NANOSECONDS_PER_MICROSECOND);
    if (type == PDK_TYPE_DATE)
        return PyDate_FromDate(at.year, at.month, at.day);
    if (type == PDK_TYPE_TIME || type == PDK_TYPE_LOCAL_TIME)
        return PyTime_FromTime(at.hour % 24, at.minute, at.second, microsecond);
    PyObject *zone = type == PDK_TYPE_TIMESTAMPTZ ? PyDateTime_TimeZone_UTC : Py_None;
    return PyDateTimeAPI->DateTime_FromDateAndTime(at.year, at.month, at.day, at.hour, at.minute, at.second,
                                                   microsecond, zone, PyDateTimeAPI->DateTimeType);
}

/* As in psycopg, a year is 365 days and a month 30. */
PyObject *read_interval(pdk_stmt *stmt, int column)
{
    pdk_interval interval = pdk_column_interval(stmt, column);
    int64_t days = (int64_t)(interval.months / 12) * 365 + interval.months % 12 * 30 + interval.days +
                   interval.microseconds / MICROSECONDS_PER_DAY;
    int64_t rest = interval.microseconds % MICROSECONDS_PER_DAY;
    if (days < -MOST_DAYS || days > MOST_DAYS) {
        raise_sqlstate("22015", "column %s is too long for a timedelta; cast it to text",
                       pdk_column_name(stmt, column));
        return NULL;
    }
    return PyDelta_FromDSU((int)days, (int)(rest / MICROSECONDS_PER_SECOND),
                           (int)(rest % MICROSECONDS_PER_SECOND));
}
