/* discovery.h - the search for devices; session.h has the rest of it. */
#ifndef DEXC_STORE_CONNECTION_DISCOVERY_H
#define DEXC_STORE_CONNECTION_DISCOVERY_H

#include "dexc/store/session.h"
#include "store/address.h"
#include "store/session_state.h"

/* Waits for a full search, and gives the one device with a card in it: the place `auto`. Ports
 * where no reader answered before are probed only if `again`. */
enum dx_status discovery_choose(struct session *session, bool again, struct address *out,
                                struct dx_error *err);

#endif
