#include "dexc/base/status.h"

#include <stdio.h>
#include <string.h>

#include "dexc/base/printable.h"

void dx_error_set(struct dx_error *err, enum dx_status status, const char *format, ...)
{
    if (!err)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_printable_format(err->message, sizeof err->message, format, arguments);
    va_end(arguments);
    err->status = status;
    err->advice[0] = '\0';
}

void dx_advise(struct dx_error *err, const char *format, ...)
{
    if (!err)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_printable_format(err->advice, sizeof err->advice, format, arguments);
    va_end(arguments);
}

void dx_prefix(struct dx_error *err, const char *format, ...)
{
    if (!err)
        return;
    char prefix[DX_MESSAGE_SIZE / 2];
    char joined[2 * DX_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    text_printable_format(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    /* A place such as ique: brings its own colon. */
    const bool has_colon = prefix[0] != '\0' && prefix[strlen(prefix) - 1] == ':';
    snprintf(joined, sizeof joined, "%s%s %s", prefix, has_colon ? "" : ":", err->message);
    text_printable(joined, err->message, sizeof err->message);
}
