#include "file_reader.h"

#include <unistd.h>

static struct file_reader *open_readers;

void file_reader_adopt(struct file_reader *reader, int fd)
{
    file_reader_close(reader);
    reader->fd = fd;
    file_stamp_read_fd(fd, &reader->stamp);
    reader->next = open_readers;
    open_readers = reader;
}

void file_reader_close(struct file_reader *reader)
{
    struct file_reader **link = &open_readers;
    while (*link && *link != reader)
        link = &(*link)->next;
    if (!*link)
        return;
    *link = reader->next;
    close(reader->fd);
    reader->fd = -1;
}

void file_readers_close_on(const char *path)
{
    struct file_stamp file;
    struct file_reader *next = file_stamp_read(path, &file) ? open_readers : NULL;
    while (next) {
        struct file_reader *reader = next;
        next = reader->next;
        if (reader->stamp.device == file.device && reader->stamp.inode == file.inode)
            file_reader_close(reader);
    }
}
