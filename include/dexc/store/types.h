/* types.h - what those who use a store and those who implement one both need to know. */
#ifndef DEXC_STORE_TYPES_H
#define DEXC_STORE_TYPES_H

#include "dexc/card/fs.h"

struct operation;
struct store;

enum store_state {
    STORE_CONNECTING,
    STORE_READING, /* a card is in, and its directory is on the way */
    STORE_READY,
    STORE_NO_CARD,
    STORE_UNFORMATTED,
    STORE_FAILED, /* a watched store keeps trying, but does not probe a port again */
};

/* Jobs and menus ask these, and never what a store is. */
struct store_abilities {
    bool whole_image;      /* can be backed up, restored and checked as one piece */
    bool restores_by_save; /* its backup is a folder, and only the saves are written back */
    bool removable;        /* its card can be taken out or swapped, and is slow to read */
    bool streams;          /* can start writing a save that is still being read */
    bool readable_file;    /* its bytes can be copied as one file */
    bool one_save;         /* holds one save, which anything put there replaces */
    bool holds_files;      /* its entries are files: saves, cards, or anything else */
    bool imports_files;    /* makes saves of its own out of any file, under a chosen name */
    bool folders;          /* they can be made in it */
    bool whole_paths;      /* its listing has all its folders' entries, each named by its path */
    bool undelete;
    bool comments;
    bool pages;
    bool eject;     /* it is simulated */
    uint32_t parts; /* paks in the file or slots on the console; 0 if there is no choice */
};

enum store_use { USE_TO_READ, USE_TO_WRITE };

enum opening {
    OPEN_NAMED,    /* the user chose this file, so say exactly what is wrong with it */
    OPEN_IF_KNOWN, /* never reads a large file of an unknown kind, a pipe or a device */
};

typedef enum dx_status store_visitor(struct store *found, struct operation *op, void *context,
                                     struct dx_error *err);

#endif
