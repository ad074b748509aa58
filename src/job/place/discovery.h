/* discovery.h - the search for devices; session.h has the rest of it. */
#ifndef DEXC_JOB_PLACE_DISCOVERY_H
#define DEXC_JOB_PLACE_DISCOVERY_H

#include "../session_state.h"
#include "address.h"

/* Waits for a search, and gives the one device with a card in it: the place `auto`. */
enum dx_status discovery_choose(struct session *session, struct address *out, struct dx_error *err);
/* A port that has answered is probed from then on, whatever its kind. */
void discovery_remember_port(struct session *session, const char *path);
/* Only once the session's tasks have ended. Accepts NULL. */
void discovery_destroy(struct discovery *discovery);

#endif
