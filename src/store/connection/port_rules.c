#include "port_rules.h"

#include <ctype.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "store/session_state.h"

enum { FTDI = 0x0403, PROLIFIC = 0x067B, CH340 = 0x1A86, CP210X = 0x10C4 };

/* A line is a port's USB identity or, where it has none, its path. The first release wrote paths
 * for all, and those still count. */
static const char known_ports_file[] = "known-ports";

static bool is_usb_id(const char *text)
{
    static const char shape[] = "0000:0000";
    for (size_t i = 0; i < sizeof shape; i++) {
        if (shape[i] == '0' ? !isxdigit((unsigned char)text[i]) : text[i] != shape[i])
            return false;
    }
    return true;
}

bool session_is_port_pattern(const char *text)
{
    return is_usb_id(text) || text_matches("/*", text) || text_matches("tty*", text) ||
           text_matches("rfcomm*", text) || strcmp(text, "*") == 0;
}

/* Such as those in /dev/serial/by-id. */
static bool names_link_to(const char *pattern, const char *path)
{
    char resolved[PATH_MAX];
    glob_t links = { 0 };
    bool found = false;
    if (pattern[0] != '/' || glob(pattern, GLOB_NOCHECK, NULL, &links) != 0)
        return false;
    for (size_t i = 0; !found && i < links.gl_pathc; i++)
        found = realpath(links.gl_pathv[i], resolved) && strcmp(resolved, path) == 0;
    globfree(&links);
    return found;
}

static bool fits(const char *pattern, const struct serial_port *port)
{
    char id[sizeof "0000:0000"];
    text_format(id, sizeof id, "%04x:%04x", port->vendor, port->product);
    return text_matches(pattern, port->path) || text_matches(pattern, path_name(port->path)) ||
           (port->usb && text_matches(pattern, id)) || names_link_to(pattern, port->path);
}

static bool is_plain_adapter(const struct serial_port *port)
{
    return port->vendor == FTDI || port->vendor == PROLIFIC || port->vendor == CH340 ||
           port->vendor == CP210X;
}

enum probing_rule port_rule(const struct session *session, const struct lines *remembered,
                            const struct serial_port *port)
{
    for (size_t i = 0; i < session->never_probe.count; i++) {
        if (fits(session->never_probe.items[i], port))
            return PROBE_FORBIDDEN;
    }
    if (is_plain_adapter(port) ||
        (port->identity[0] != '\0' && lines_have(remembered, port->identity)) ||
        lines_have(remembered, port->path))
        return PROBE_UNASKED;
    return port->usb ? PROBE_IN_FULL_SEARCH : PROBE_IF_NAMED;
}

void port_rules_recall(const struct session *session, struct lines *out)
{
    session_recall(session, known_ports_file, out);
}

void port_rules_remember(struct session *session, const struct serial_port *port)
{
    const char *line = port->identity[0] != '\0' ? port->identity : port->path;
    DX_AUTO(lines) known = { 0 };
    port_rules_recall(session, &known);
    if (!lines_have(&known, line))
        session_remember(session, known_ports_file, line);
}
