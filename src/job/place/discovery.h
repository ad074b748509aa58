/* discovery.h - the search for devices; session.h has the rest of it. */
#ifndef DEXC_JOB_PLACE_DISCOVERY_H
#define DEXC_JOB_PLACE_DISCOVERY_H

#include "../session_state.h"
#include "address.h"

/* Waits for a full search, and gives the one device with a card in it: the place `auto`. Ports
 * where no reader answered before are probed only if `again`. */
enum dx_status discovery_choose(struct session *session, bool again, struct address *out,
                                struct dx_error *err);
/* Only once the session's tasks have ended. Accepts NULL. */
void discovery_destroy(struct discovery *discovery);

#endif
