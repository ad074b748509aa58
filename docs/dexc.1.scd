dexc(1)

# NAME

dexc - two-pane manager for console saves on real hardware

# SYNOPSIS

*dexc* [_LEFT_ [_RIGHT_]]++
*dexc* *--demo*++
*dexc* _COMMAND_ [_ARGUMENT_...]

# DESCRIPTION

Dex Commander browses, copies and backs up the saves on PlayStation memory cards, Nintendo 64
Controller Paks, iQue Players and 64DD disk images. Every write is recorded first, read back, and can
be undone. It has been tested against simulators only, not on real hardware.

With no command it shows two panes, with the keys of Midnight Commander; *F1* lists them. With no
places either, the panes show the attached devices and the current folder.

# PLACES AND SAVES

_/dev/ttyUSB0_, _tcp://HOST:PORT_
	The reader on that port or behind that raw serial bridge. Its model is detected.

*auto*
	The one attached device with a card in it.

*ique:*, *ps3mca:*
	A USB device; _BUS.PORT_ may follow.

*sim:*_MODEL_*:*_FILE_
	A simulated *ps1*, *n64*, *ique*, *memcarduino*, *cardlink* or *ps3mca* over a raw image.

any other path
	An image or a single save, known by its content; or a folder.

_PLACE_*#*_PART_
	A further pak of a file, the second slot of a console, or a pak stored on an iQue.

A _SAVE_ is a slot number, a name, a path on a disk, or a shell pattern over names and titles.

# COMMANDS

*dexc* _COMMAND_ *--help* gives an example of each.

*devices*
	List ports and USB devices, and what answers on each. A port that another
	program has open is not probed, and that program is named.

*ls* _PLACE_ [*--all*]
	List the saves; with *--all*, deleted ones too.

*cat* _PLACE_ _SAVE_
	Write the bare data to standard output.

*cp*|*mv* _FROM_ [_SAVE_...] _TO_ [*--format* _NAME_] [*--as* _NAME_] [*--skip-existing*]
	Copy or move saves to a card, a folder or a new file. No _SAVE_ means all.

*rm*|*undelete* _PLACE_ _SAVE_...
	Delete saves, or bring deleted PlayStation saves back.

*edit* _PLACE_ _SAVE_ [*--name* _NAME_] [*--region* _REGION_] [*--comment* _TEXT_] [*--attributes* _LIST_]
	Change what a save is listed as. Its data is never altered.

*mkdir* _PLACE_ _PATH_
	Make a folder on a disk.

*backup* [_PLACE_ [_FILE_]] [*--quick*|*--rescue*] [*--verify*] [*--format* _NAME_]
	Save every byte; with *--quick*, only what live saves use; with *--rescue*, all that a failing
	card still gives. *--verify* reads everything twice; the summary says whether that was done.
	_FILE_ may be *-*.

*restore* _FILE_ _PLACE_ [*--repair*] [*--raw*]
	Write an image byte for byte. _FILE_ may be *-*. An unrecognised file of exactly the card's size
	is taken for the backup of a ruined card, unless it is named as a cartridge save. *--raw* writes
	a file of that size as it is, whatever it seems to be.

*convert* _IN_ _OUT_ [*--format* _NAME_]
	Write a card, save or disk in another format.

*format* _PLACE_ [*--format* _NAME_]
	Erase a card, or make a new image file.

*check* _PLACE_ [*--repair*]
	Explain each fault, and mend what can be mended.

*diff* _PLACE_ _PLACE_
	Compare the saves of two places.

*find* _FOLDER_ _TEXT_
	Find saves by title or code in all cards below a folder.

*history* [_PLACE_]
	List the jobs that wrote something.

*undo*|*finish* _PLACE_ [_ID_]
	Put a card back as it was before a job, or complete one that was cut off.
	Without an _ID_ it is the card's newest job. Both refuse if a game has since
	saved over a save that the job touched, and leave other saves as they are.

*page* _PLACE_ *next*|*prev*|*forward*|*back* [_COUNT_] [*--massive*]
	Turn the pages of a multi-page card, singly or in jumps of ten.

*icon* _PLACE_ _SAVE_ [_FILE_] [*--pocketstation*]
	Show an icon, or store it as _.png_ or animated _.gif_.

*info* _PLACE_
	Show details of the device and its card or disk.

*ique* *led* *on*|*off*|*blink* [_PLACE_], *ique* *set-time* [_PLACE_]
	Work an iQue Player's light and clock.

*pocketstation* *set-time* _PLACE_, *pocketstation* *bios* _PLACE_ _FILE_
	Set a PocketStation's clock, or dump its BIOS.

*leo* _IMAGE_ _COMMAND_...
	Run 64DD drive commands against a disk image.

*sim* _MODEL_ _FILE_
	Serve a simulated serial device on a pty, and print its path.

# OPTIONS

Options may stand anywhere; *--* ends them.

*--json*
	Print the result as JSON.

*-y*, *--yes*
	Destroy or replace data without asking. Needed when there is no terminal.

*-q*, *--quiet*
	No progress, and no word of success.

*--read-only*
	Make writing to cards, images and existing files impossible.

*--trace* _FILE_
	Add timed hex of the wire to _FILE_, for bug reports.

*--theme* _NAME_
	The colours of the screen.

*-h*, *--help*, *-V*, *--version*
	Print help, or the version.

# EXIT STATUS

0 for success, also with warnings. 1 for failure; for damage or differences found by *check* and
*diff*; and for a backup that lacks something. 2 for wrong usage.

# FILES

_$XDG_CONFIG_HOME/dexc/_
	Settings, key bindings and themes. In _settings.ini_, *never\_probe* under
	*[ports]* lists the ports that are opened only when named.

_$XDG_STATE_HOME/dexc/_
	The history.

_$XDG_DATA_HOME/dexc/backups/_
	Backups for which no file was named.

# ENVIRONMENT

*NO_COLOR*
	Draw without colour.

*DEXC_NO_PROBE*
	If set, never search for devices: open only the places that are named.

# SEE ALSO

*mc*(1), and the manual in _share/doc/dexc/docs_ under the installation's prefix.
