/* file_reader.h - the descriptors that are kept open on large files. On an SMB share, replacing a
 * file that is open deletes it, so whoever replaces one closes all of these first. */
#ifndef DEXC_BASE_FILE_READER_H
#define DEXC_BASE_FILE_READER_H

#include "dexc/base/file.h"

/* Starts as { .fd = -1 }, and may be closed during any wait. */
struct file_reader {
    struct file_reader *next;
    int fd;
    struct file_stamp stamp; /* stays when it is closed */
};

/* Takes over `fd`, in place of any that it has. */
void file_reader_adopt(struct file_reader *reader, int fd);
/* Harmless if it is closed. */
void file_reader_close(struct file_reader *reader);
void file_readers_close_on(const char *path);

#endif
