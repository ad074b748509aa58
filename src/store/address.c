#include "address.h"

#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "dexc/console/console.h"

static const char sim_scheme[] = "sim:";

static const struct driver *usb_driver_of(const char *spec)
{
    const struct driver *driver = NULL;
    for (size_t i = 0; (driver = driver_at(i)); i++) {
        if (driver->usb && text_starts_with(spec, driver->name) &&
            spec[strlen(driver->name)] == ':')
            break;
    }
    return driver;
}

static void parse_sim(const char *spec, struct address *out)
{
    char folder[PATH_MAX];
    const char *file = strchr(spec + strlen(sim_scheme), ':');
    out->kind = ADDRESS_SIM;
    if (file && !strchr("/,", file[1]) && realpath(".", folder))
        text_format(out->base, PATH_MAX, "%.*s:%s/%s", (int)(file - spec), spec, folder, file + 1);
}

static void split_part(char *spec, struct address *out)
{
    char *mark = strrchr(spec, '#');
    const char *sim_file = text_starts_with(spec, sim_scheme) ? strchr(spec + 4, ':') : NULL;
    if (!mark || mark[1] == '\0' || strpbrk(mark, "/,") ||
        file_exists(sim_file ? sim_file + 1 : spec))
        return;
    *mark = '\0';
    const bool has_parts = sim_file || usb_driver_of(spec) || stream_is_address(spec) ||
                           strcmp(spec, "auto") == 0 ||
                           (file_exists(spec) && !file_is_folder(spec));
    if (!has_parts)
        *mark = '#';
    else if (text_to_number(mark + 1, &out->part))
        out->part -= out->part > 0;
    else
        text_copy(out->inner, sizeof out->inner, mark + 1);
}

void address_parse(const char *spec, struct address *out)
{
    char text[PATH_MAX];
    *out = (struct address){ .kind = ADDRESS_PATH };
    text_copy(text, sizeof text, spec);
    split_part(text, out);
    text_copy(out->base, PATH_MAX, text);

    if (strcmp(text, "auto") == 0) {
        out->kind = ADDRESS_AUTO;
    } else if (stream_is_address(text)) {
        out->kind = ADDRESS_PORT;
        text_copy(out->port, sizeof out->port, text);
        if (file_exists(text))
            path_absolute(text, out->base);
    } else if (!file_exists(text) && text_starts_with(text, sim_scheme)) {
        parse_sim(text, out);
    } else if (!file_exists(text) && (out->driver = usb_driver_of(text))) {
        out->kind = ADDRESS_USB;
    } else {
        path_absolute(text, out->base);
    }
}

static void add_part(const struct address *address, const char *base, char *out, size_t size)
{
    if (address->inner[0] != '\0')
        text_format(out, size, "%s#%s", base, address->inner);
    else if (address->part > 0)
        text_format(out, size, "%s#%u", base, address->part + 1);
    else
        text_copy(out, size, base);
}

void address_spec(const struct address *address, char out[PATH_MAX])
{
    add_part(address, address->base, out, PATH_MAX);
}

void address_name(const struct address *address, char *out, size_t size)
{
    char base[PATH_MAX];
    char name[PATH_MAX];
    if (address->kind == ADDRESS_SIM) {
        const bool has_file = strchr(address->base, '/') != NULL;
        text_format(base, sizeof base, "%s%s", has_file ? sim_scheme : "",
                    path_name(address->base));
        base[strcspn(base, ",")] = '\0';
    } else {
        /* A pty's number alone would mean nothing. */
        const bool pty =
            address->kind == ADDRESS_PORT && text_starts_with(address->base, "/dev/pts/");
        text_copy(base, sizeof base,
                  pty ? address->base + strlen("/dev/") : path_name(address->base));
    }
    add_part(address, base, name, sizeof name);
    text_printable(name, out, size);
}
