/* artist.h - the thumbnails and pictures in Mario Artist's files. */
#ifndef DEXC_CONSOLE_64DD_FORMATS_ARTIST_H
#define DEXC_CONSOLE_64DD_FORMATS_ARTIST_H

#include "dexc/picture/picture.h"

enum {
    ARTIST_THUMBNAIL_SIDE = 24,
    ARTIST_THUMBNAIL_SIZE = ARTIST_THUMBNAIL_SIDE * ARTIST_THUMBNAIL_SIDE * 2,
    ARTIST_HEADER_SIZE = 16,
};

struct artist_header {
    uint32_t width;
    uint32_t height;
    uint32_t payload_size;
    bool compressed;
};

/* Is this the extension of a file that begins with a thumbnail? */
bool artist_has_thumbnail(const char *extension);
bool artist_is_picture(const char *extension);

/* Each takes the file from its start; the first two need only that. */
enum dx_status artist_decode_thumbnail(struct bytes file, struct picture *out,
                                       struct dx_error *err);
bool artist_read_header(struct bytes file, struct artist_header *out);
enum dx_status artist_decode_picture(struct bytes file, struct picture *out, struct dx_error *err);

/* Appends an uncompressed picture file, with a thumbnail scaled down from it. Neither side may be
 * shorter than a thumbnail's, and the pixels must fit the header's six digits. */
enum dx_status artist_encode_picture(const struct picture *picture, struct buffer *out,
                                     struct dx_error *err);

#endif
