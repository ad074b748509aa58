/* port_rules.h - which serial ports may be probed. Opening one restarts an Arduino or a 3D printer,
 * so the user's leave is needed for all but those where a reader is likely. */
#ifndef DEXC_STORE_CONNECTION_PORT_RULES_H
#define DEXC_STORE_CONNECTION_PORT_RULES_H

#include "dexc/link/stream.h"
#include "dexc/store/session.h"
#include "store/session_state.h"

enum probing_rule {
    PROBE_UNASKED,
    PROBE_IN_FULL_SEARCH, /* by `auto` and `devices` */
    PROBE_IF_NAMED,
    PROBE_FORBIDDEN, /* likewise, and because the settings say so */
};

/* `remembered` is from port_rules_recall. */
enum probing_rule port_rule(const struct session *session, const struct lines *remembered,
                            const struct serial_port *port);
void port_rules_recall(const struct session *session, struct lines *out);
/* A port where a reader has answered is probed from then on, whatever its kind. */
void port_rules_remember(struct session *session, const struct serial_port *port);

#endif
