#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "model.h"

const struct sim_model *const sim_models[] = {
    &ps1_dexdrive_model,
    &n64_dexdrive_model,
    &memcarduino_model,
    &cardlink_model,
    &ps3mca_model,
    &ique_model,
    NULL,
};

static enum dx_status find_model(const char *name, const struct sim_model **out,
                                 struct dx_error *err)
{
    DX_AUTO(buffer) advice = { 0 };
    for (size_t i = 0; (*out = sim_models[i]); i++) {
        if (strcmp((*out)->name, name) == 0)
            return DX_OK;
    }
    for (size_t i = 0; sim_models[i]; i++)
        buffer_printf(&advice, "%s%s", i > 0 ? ", " : "choose one of ", sim_models[i]->name);
    return DX_FAIL_ADVISING(err, DX_ERR_USAGE, buffer_text(&advice),
                            "there is no simulated device \"%s\"", name);
}

/* Ends `text` after the file's name and returns the options. A name may hold commas itself. */
static const char *split_options(char *text)
{
    if (file_exists(text))
        return "";
    char *split = strchr(text, ',');
    for (char *comma = split; comma; comma = strchr(comma + 1, ',')) {
        *comma = '\0';
        if (file_exists(text))
            split = comma;
        *comma = ',';
    }
    if (!split)
        return "";
    *split = '\0';
    return split + 1;
}

static enum dx_status set_up(struct sim *sim, const char *spec, struct dx_error *err)
{
    char model[32];
    char file[PATH_MAX];
    const size_t length = strcspn(spec, ":,");
    text_copy(model, DX_MIN(sizeof model, length + 1), spec);
    text_copy(file, sizeof file, spec + length + (spec[length] == ':'));
    DX_TRY(find_model(model, &sim->model, err));
    sim->state = calloc(1, sim->model->state_size);
    if (!sim->state)
        return DX_NO_MEMORY(err);
    DX_TRY(sim_configure(sim, split_options(file), err));
    if (file[0] != '\0')
        DX_TRY(sim_insert(sim, file, err));
    return sim->model->start(sim, err);
}

enum dx_status sim_open(struct loop *loop, const char *spec, struct sim **out, struct dx_error *err)
{
    struct sim *sim = calloc(1, sizeof *sim);
    if (!sim)
        return DX_NO_MEMORY(err);
    sim->loop = loop;
    sim->speed = 1;
    sim->slots[0].fd = sim->slots[1].fd = -1;
    sim->slot = &sim->slots[0];
    sim->wire.byte_arrival = -1;
    const enum dx_status status = set_up(sim, spec, err);
    if (status == DX_OK)
        *out = sim;
    else
        sim_close(sim);
    return status;
}

void sim_close(struct sim *sim)
{
    if (!sim)
        return;
    pty_server_close(sim->server);
    timer_stop(&sim->timer);
    wire_release(sim);
    slot_eject(&sim->slots[0]);
    slot_eject(&sim->slots[1]);
    for (size_t i = 0; i < sim->option_count; i++)
        free(sim->options[i].value);
    free(sim->state);
    free(sim);
}

const char *sim_usb_driver(const struct sim *sim)
{
    return sim->model->usb_driver;
}

enum dx_status sim_connect_usb(struct sim *sim, struct trace *trace, struct usb_link **out,
                               struct dx_error *err)
{
    DX_TRY(sim_check_plugged(sim, err));
    *out = sim->model->connect_usb(sim);
    (*out)->loop = sim->loop;
    (*out)->trace = trace;
    text_format((*out)->name, sizeof(*out)->name, "sim:%s", sim->model->name);
    return DX_OK;
}

struct sim_counts sim_counts(const struct sim *sim)
{
    return sim->counts;
}

void sim_listen(struct sim *sim, void (*heard)(void *context, const struct sim_event *event),
                void *context)
{
    sim->heard = heard;
    sim->heard_context = context;
}

void sim_report(struct sim *sim, struct sim_event event)
{
    if (sim->heard)
        sim->heard(sim->heard_context, &event);
}

void sim_report_fault(struct sim *sim, const char *name)
{
    sim_report(sim, (struct sim_event){ .kind = SIM_FAULT, .fault = name });
}
