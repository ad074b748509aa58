#include "port_settings.h"

#include <sys/ioctl.h>

#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <linux/serial.h>

/* tcgetattr and tcsetattr would lose a rate that has no name, such as a 3D printer's 250000. */
#ifdef TCGETS2
#define GET_MODES TCGETS2
#define SET_MODES TCSETS2
_Static_assert(sizeof(struct termios2) <= sizeof((struct port_settings *)0)->modes, "no room");
#else
#define GET_MODES TCGETS
#define SET_MODES TCSETS
_Static_assert(sizeof(struct termios) <= sizeof((struct port_settings *)0)->modes, "no room");
#endif

bool port_settings_save(int fd, struct port_settings *out)
{
    *out = (struct port_settings){ 0 };
    return ioctl(fd, GET_MODES, out->modes) == 0;
}

/* False if it was so already, or cannot be set. */
static bool set_low_latency(int fd, bool low)
{
    struct serial_struct serial = { 0 };
    if (ioctl(fd, TIOCGSERIAL, &serial) != 0 ||
        ((serial.flags & (int)ASYNC_LOW_LATENCY) != 0) == low)
        return false;
    serial.flags ^= (int)ASYNC_LOW_LATENCY;
    return ioctl(fd, TIOCSSERIAL, &serial) == 0;
}

void port_settings_lower_latency(int fd, struct port_settings *saved)
{
    saved->latency_lowered = set_low_latency(fd, true);
}

void port_settings_restore(int fd, const struct port_settings *saved)
{
    if (saved->latency_lowered)
        set_low_latency(fd, false);
    ioctl(fd, SET_MODES, saved->modes);
}
