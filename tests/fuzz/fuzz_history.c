/* The history's files. Nothing is undone, since a record names the path that undo would write. */
#include <zlib.h>

#include "fuzz.h"
#include "store/history/file_changes.h"
#include "store/history/layout.h"

static void seal(uint8_t *file, size_t size)
{
    for (size_t at = FILE_HEAD_SIZE; at + CONTENT_AT <= size;) {
        const size_t covered = CONTENT_AT + (size_t)get_le32(file + at + LENGTH_AT);
        if (at + covered + CHECKSUM_SIZE > size)
            return;
        put_le32(file + at + covered, (uint32_t)crc32_z(0, file + at, covered));
        at += covered + CHECKSUM_SIZE;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct past_job job = { 0 };
    buffer_append(&job.raw, data, size);
    promise(!job.raw.failed);
    /* One time in eight the last record is left with a wrong checksum. */
    seal(job.raw.data, size > 0 && data[size - 1] % 8 == 0 ? size - 1 : size);
    if (history_parse(&job, &fuzz_error) == DX_OK) {
        promise_printable(job.item.label.title);
        promise_printable(job.item.label.undone);
        promise_printable(job.item.place);
        for (size_t i = 0; i < job.count; i++) {
            const struct bytes content = job.records[i].content;
            promise(content.data > job.raw.data &&
                    content.data + content.size < job.raw.data + size);
        }
        file_changes_concern(&job, "/a");
    }
    past_job_release(&job);
    return 0;
}
