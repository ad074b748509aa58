/* hardware.h - finds the driver for what is on a port, on USB or in a simulator. */
#ifndef DEXC_STORE_CONNECTION_HARDWARE_H
#define DEXC_STORE_CONNECTION_HARDWARE_H

#include "connection.h"

connect_function hardware_connect;

#endif
