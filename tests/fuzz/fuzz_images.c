/* Telling 64DD images and iQue dumps from other files, and finding their blocks. */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "dexc/console/console.h"
#include "dexc/device/driver.h"
#include "fuzz.h"
#include "sparse.h"

enum { MOST_WRITTEN = 1024 * 1024 };

static void write_image(const char *path, const struct sparse *image)
{
    static uint8_t piece[UINT16_MAX];
    const size_t size = image->size % FILE_SIZE_LIMIT;
    const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    promise(fd >= 0 && ftruncate(fd, (off_t)size) == 0);
    struct sparse one = { .patches = image->patches };
    struct bytes rest = image->patches;
    struct patch patch;
    for (size_t total = 0; total < MOST_WRITTEN && sparse_next(&rest, &patch); one.patches = rest) {
        const size_t length = patch.offset < size ? DX_MIN(patch.length, size - patch.offset) : 0;
        one.patches.size -= rest.size;
        sparse_render(&one, patch.offset, piece, length);
        promise(pwrite(fd, piece, length, (off_t)patch.offset) == (ssize_t)length);
        total += length;
    }
    close(fd);
}

static void read_some(struct device *device, const struct sparse *image)
{
    const uint32_t frames = device->geometry.frames;
    uint8_t *frame = malloc(device->geometry.frame_size + 1);
    promise(frame);
    for (size_t at = 0; frames > 0 && at < SPARSE_SCRIPT_SIZE; at += 2)
        device_read(device, frames - 1 - get_be16(image->script + at) % frames, frame, NULL,
                    &fuzz_error);
    free(frame);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct sparse image = sparse_parse((struct bytes){ data, size });
    const char *path = fuzz_path("image");
    struct loop *loop = loop_create(LOOP_SIMULATED_TIME);
    struct device *device = NULL;
    struct facts facts = { 0 };
    promise(loop);
    write_image(path, &image);
    if (driver_open_file(loop, NULL, path, &device, &fuzz_error) == DX_OK) {
        if (device_poll(device, &fuzz_error) == DX_OK)
            read_some(device, &image);
        if (device->ops->describe)
            device->ops->describe(device, &facts, &fuzz_error);
        promise_printable(device->label);
        promise_printable_lines(&device->warnings);
        promise_printable_facts(&facts);
        device_close(device);
    }
    facts_release(&facts);
    loop_destroy(loop);
    return 0;
}
