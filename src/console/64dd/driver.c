/* A disk image as a device: its frames are the writable blocks, moved by the LEO drive. */
#include "dexc/device/driver.h"

#include <stdlib.h>
#include <string.h>

#include "console/64dd/drive/drive.h"
#include "console/64dd/script/script.h"
#include "descriptor.h"
#include "dexc/base/text.h"
#include "dexc/card/fs_helpers.h"

enum { NEW_DISK_TYPE = 0 }; /* the one with the most room */
enum { SCRIPT_WORDS = 256 };

struct leo_device {
    struct device device;
    struct leo_disk *disk;
    struct leo_drive *drive;
    char path[PATH_MAX];
    bool mounted;
};

static struct leo_device *leo_of(struct device *device)
{
    return (struct leo_device *)device;
}

static enum dx_status mount(struct leo_device *leo, struct dx_error *err)
{
    if (leo_drive_mount(leo->drive, leo->disk, err) != DX_OK) {
        if (err)
            err->status = DX_ERR_DAMAGED;
        return DX_ERR_DAMAGED;
    }
    leo->mounted = true;
    leo->device.geometry = leo_ram_geometry(leo->disk->info.type);
    leo_disk_label(leo->disk, leo->device.label, sizeof leo->device.label);
    return DX_OK;
}

static enum dx_status poll_disk(struct device *device, struct dx_error *err)
{
    struct leo_device *leo = leo_of(device);
    bool changed = false;
    const enum dx_status status = leo_disk_refresh(leo->disk, &changed, err);
    if (changed && leo->mounted) {
        leo->mounted = false;
        device->possible_swaps++;
        leo_drive_insert(leo->drive, NULL);
    }
    DX_TRY(status);
    if (!leo->mounted)
        DX_TRY(mount(leo, err));
    /* An emulator's save can appear at any time. */
    lines_release(&device->warnings);
    leo_disk_warnings(leo->disk, &device->warnings);
    return lines_status(&device->warnings, err);
}

static enum dx_status transfer(struct device *device, enum leo_code code, uint32_t frame,
                               uint8_t *data, struct dx_error *err)
{
    struct leo_device *leo = leo_of(device);
    struct leo_request request = { .block = { [LEO_AT_CODE] = (uint8_t)code } };
    request.buffer = data;
    request.buffer_size = geometry_frame_size(&device->geometry, frame);
    put_be32(request.block + LEO_AT_LBA, leo_ram_start(leo->disk->info.type) + frame);
    put_be32(request.block + LEO_AT_COUNT, 1);
    leo->disk->read_only = device->read_only;
    return leo_run(leo->drive, &request, err);
}

static enum dx_status read_block(struct device *device, uint32_t frame, uint8_t *out,
                                 struct dx_error *err)
{
    return transfer(device, LEO_READ, frame, out, err);
}

static enum dx_status write_block(struct device *device, uint32_t frame, const uint8_t *data,
                                  struct dx_error *err)
{
    /* A Write only reads its buffer. */
    return transfer(device, LEO_WRITE, frame, (uint8_t *)data, err);
}

static void close_disk(struct device *device)
{
    struct leo_device *leo = leo_of(device);
    leo_drive_destroy(leo->drive);
    leo_disk_close(leo->disk);
    free(leo);
}

static enum dx_status flush(struct device *device, struct dx_error *err)
{
    return patched_file_commit(leo_of(device)->disk->file, err);
}

static void discard(struct device *device)
{
    leo_disk_discard(leo_of(device)->disk);
}

static enum dx_status describe(struct device *device, struct facts *facts, struct dx_error *err)
{
    leo_disk_describe(leo_of(device)->disk, facts);
    return facts_status(facts, err);
}

static enum dx_status export_as(struct device *device, const char *format, struct new_file *out,
                                struct lines *notes, struct dx_error *err)
{
    DX_TRY(poll_disk(device, err));
    const uint32_t possible_swaps = device->possible_swaps;
    DX_TRY(leo_disk_export(leo_of(device)->disk, format, out, notes, err));
    DX_TRY(poll_disk(device, err));
    if (device->possible_swaps != possible_swaps)
        return DX_FAIL_ADVISING(err, DX_ERR_CHANGED, "close the emulator and try again",
                                "another program changed the image while it was being read");
    /* Saves that an emulator keeps beside the image are not in the new file. */
    lines_add_all(notes, &device->warnings);
    return lines_status(notes, err);
}

/* On a drive of its own and without writing, so that the pane's disk stays as it was read. */
static enum dx_status run_script(struct device *device, const struct command_call *call,
                                 struct dx_error *err)
{
    char line[PATH_MAX];
    const char *words[SCRIPT_WORDS] = { leo_of(device)->path };
    struct tool_call script = {
        .loop = device->loop, .words = words, .word_count = 1, .read_only = true
    };
    DX_AUTO(buffer) results = { 0 };
    DX_AUTO(lines) warnings = { 0 };
    text_copy(line, sizeof line, call->argument);
    for (char *rest = line; rest && script.word_count < SCRIPT_WORDS;) {
        words[script.word_count] = strsep(&rest, " ");
        script.word_count += words[script.word_count][0] != '\0';
    }
    const enum dx_status status = leo_script_run(&script, &results, &warnings, err);
    /* A check condition is a result like any other here. */
    if (results.size == 0 || status == DX_ERR_MEMORY)
        return status;
    for (char *rest = (char *)results.data; rest && *rest != '\0';)
        lines_add(call->report, "%s", strsep(&rest, "\n"));
    return lines_status(call->report, err);
}

static const struct device_command commands[] = {
    { .name = "leo",
      .summary = "Run drive commands, without writing",
      .argument = "such as: read-disk-id read-capacity writable",
      .run = run_script },
};

static const struct device_ops ops = {
    .poll = poll_disk,
    .read = read_block,
    .write = write_block,
    .close = close_disk,
    .flush = flush,
    .discard = discard,
    .describe = describe,
    .export_as = export_as,
    .commands = commands,
    .command_count = ARRAY_LEN(commands),
};

static enum dx_status open_file(struct loop *loop, struct trace *trace, const char *path,
                                struct device **out, struct dx_error *err)
{
    struct leo_device *leo = calloc(1, sizeof *leo);
    if (!leo)
        return DX_NO_MEMORY(err);
    leo->device = (struct device){ .ops = &ops, .loop = loop, .card_key = leo_card_type.key };
    text_copy(leo->path, sizeof leo->path, path);
    enum dx_status status = leo_disk_open(loop, path, &leo->disk, err);
    if (status == DX_OK) {
        leo->disk->ignore_damaged_id = true;
        leo->drive = leo_drive_create(loop, trace, 1);
        status = leo->drive ? poll_disk(&leo->device, err) : DX_NO_MEMORY(err);
    }
    if (status == DX_OK)
        *out = &leo->device;
    else
        device_close(&leo->device);
    return status;
}

static enum dx_status create_file(const char *format, struct new_file *out, struct dx_error *err)
{
    return leo_disk_create(&(struct leo_new_disk){ .type = NEW_DISK_TYPE }, format, out, err);
}

const struct driver leo_driver = {
    .name = "leo",
    .title = "64DD disk image",
    .open_file = open_file,
    .file_formats = "ndd ndr disk d64 d6r ram",
    .card_key = "64dd",
    .create_file = create_file,
};
