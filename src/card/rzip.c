/* RetroArch's compression: a header, then chunks that are each a length and a zlib stream. */
#define ZLIB_CONST
#include <zlib.h>

#include "dexc/base/file.h"
#include "dexc/card/format_helpers.h"

enum { CHUNK_SIZE_AT = 8, TOTAL_AT = 12, HEADER_SIZE = 20, LENGTH_SIZE = 4 };
enum { USUAL_CHUNK_SIZE = 128 * 1024, MEBIBYTE = 1024 * 1024 };
/* RetroArch's largest card file is the Nintendo 64's, at 290 KiB. */
enum { CONTENT_LIMIT = MEBIBYTE };

static const struct bytes signature = SIGNATURE("#RZIPv\1#");

static bool rzip_encloses(struct bytes file)
{
    return bytes_have(file, 0, signature);
}

/* Inflates the chunk at the start of *rest, as far as it is sound. */
static enum dx_status inflate_chunk(struct bytes *rest, uint8_t *out, size_t room, size_t *made,
                                    struct dx_error *err)
{
    *made = 0;
    if (rest->size < LENGTH_SIZE)
        return DX_ERR_DAMAGED;
    const size_t length = DX_MIN(get_le32(rest->data), rest->size - LENGTH_SIZE);
    z_stream stream = { .next_in = rest->data + LENGTH_SIZE,
                        .avail_in = (uInt)length,
                        .next_out = out,
                        .avail_out = (uInt)room };
    if (inflateInit(&stream) != Z_OK)
        return DX_NO_MEMORY(err);
    const int result = inflate(&stream, Z_FINISH);
    *made = room - stream.avail_out;
    inflateEnd(&stream);
    *rest = bytes_from(*rest, LENGTH_SIZE + length);
    if (result == Z_MEM_ERROR)
        return DX_NO_MEMORY(err);
    return result == Z_STREAM_END && *made > 0 ? DX_OK : DX_ERR_DAMAGED;
}

static enum dx_status rzip_open(struct bytes file, struct buffer *out, struct lines *faults,
                                struct dx_error *err)
{
    if (file.size < HEADER_SIZE)
        return DX_FAIL(err, DX_ERR_DAMAGED, "this RZIP file is cut short inside its header");
    const unsigned long long declared =
        get_le32(file.data + TOTAL_AT) | (unsigned long long)get_le32(file.data + TOTAL_AT + 4)
                                             << 32;
    if (declared > FILE_SIZE_LIMIT)
        return DX_FAIL(err, DX_ERR_FORMAT,
                       "this RZIP file would inflate to %llu bytes, and the limit is %d MiB",
                       declared, FILE_SIZE_LIMIT / MEBIBYTE);
    if (declared > CONTENT_LIMIT)
        return DX_FAIL(err, DX_ERR_FORMAT,
                       "this RZIP file would inflate to %llu bytes, too many for a card: it may be "
                       "a save state",
                       declared);
    const size_t total = (size_t)declared;
    uint8_t *plain = buffer_extend(out, total);
    if (!plain)
        return DX_NO_MEMORY(err);
    struct bytes rest = bytes_from(file, HEADER_SIZE);
    const size_t chunk_size = get_le32(file.data + CHUNK_SIZE_AT);
    size_t at = 0;
    size_t end = 0;
    bool damaged = false;
    while (at < total && rest.size > 0) {
        size_t made = 0;
        const enum dx_status status = inflate_chunk(&rest, plain + at, total - at, &made, err);
        if (status == DX_ERR_MEMORY)
            return status;
        end = made > 0 ? at + made : end;
        damaged |= status != DX_OK;
        /* The chunks after a bad one are still good, and belong where they always did. */
        at += status == DX_OK ? made : DX_MAX(DX_MIN(chunk_size, total - at), made + 1);
    }
    if (damaged || end < total)
        lines_add(faults, "the compressed data is damaged or cut short, so saves may be spoilt");
    buffer_truncate(out, out->size - (total - end));
    return DX_OK;
}

static void deflate_chunk(struct bytes chunk, struct buffer *out)
{
    const size_t start = out->size;
    uLongf length = compressBound(chunk.size);
    uint8_t *room = buffer_extend(out, LENGTH_SIZE + length);
    if (!room || compress(room + LENGTH_SIZE, &length, chunk.data, chunk.size) != Z_OK) {
        out->failed = true;
        return;
    }
    put_le32(room, (uint32_t)length);
    buffer_truncate(out, start + LENGTH_SIZE + length);
}

static enum dx_status rzip_close(struct bytes plain, struct bytes original, struct buffer *out,
                                 struct dx_error *err)
{
    DX_AUTO(buffer) old = { 0 };
    DX_AUTO(lines) faults = { 0 };
    const enum dx_status opened = rzip_open(original, &old, &faults, NULL);
    if (opened == DX_ERR_MEMORY || faults.failed)
        return DX_NO_MEMORY(err);
    /* Unchanged content keeps its bytes: another version of zlib would pack it differently. */
    if (opened == DX_OK && faults.count == 0 && bytes_equal(buffer_bytes(&old), plain)) {
        buffer_append(out, original.data, original.size);
        return buffer_status(out, err);
    }
    uint8_t header[HEADER_SIZE] = { 0 };
    put_le32(header + CHUNK_SIZE_AT, USUAL_CHUNK_SIZE);
    put_le32(header + TOTAL_AT, (uint32_t)plain.size);
    buffer_append(out, signature.data, signature.size);
    buffer_append(out, header + signature.size, sizeof header - signature.size);
    for (size_t at = 0; at < plain.size; at += USUAL_CHUNK_SIZE)
        deflate_chunk((struct bytes){ plain.data + at, DX_MIN(plain.size - at, USUAL_CHUNK_SIZE) },
                      out);
    return buffer_status(out, err);
}

const struct envelope rzip_envelope = {
    .title = "RZIP file", .encloses = rzip_encloses, .open = rzip_open, .close = rzip_close
};
