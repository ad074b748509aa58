#include <stdlib.h>
#include <string.h>

#include "core.h"
#include "dexc/base/text.h"

static const struct sim_model *const models[] = {
    &ps1_dexdrive_model, &n64_dexdrive_model, &memcarduino_model,
    &cardlink_model,     &ps3mca_model,       &ique_model,
};

static const char common_options[] =
    "speed seed noise late ftdi pull cut tear worn weak unreadable wrap die unplug";

static enum dx_status find_model(const char *name, const struct sim_model **out,
                                 struct dx_error *err)
{
    struct buffer names = { 0 };
    *out = NULL;
    for (size_t i = 0; i < ARRAY_LEN(models); i++) {
        buffer_printf(&names, "%s%s", i > 0 ? ", " : "", models[i]->name);
        if (strcmp(models[i]->name, name) == 0)
            *out = models[i];
    }
    if (!*out) {
        dx_error_set(err, DX_ERR_USAGE, "there is no simulated device \"%s\"", name);
        dx_advise(err, "choose one of %s", buffer_text(&names));
    }
    buffer_release(&names);
    return *out ? DX_OK : DX_ERR_USAGE;
}

void sim_drop_option(struct sim *sim, const char *name)
{
    for (size_t i = 0; i < sim->option_count; i++) {
        if (strcmp(sim->options[i].name, name) == 0)
            sim->options[i] = sim->options[--sim->option_count];
    }
}

static enum dx_status set_option(struct sim *sim, char *word, struct dx_error *err)
{
    const bool removing = text_starts_with(word, "no-") &&
                          !(sim->model->options && text_has_word(sim->model->options, word));
    char *value = word;
    const char *name = strsep(&value, "=") + (removing ? strlen("no-") : 0);
    const char *own = sim->model->options ? sim->model->options : "";
    if (!text_has_word(common_options, name) && !text_has_word(own, name)) {
        dx_error_set(err, DX_ERR_USAGE, "the simulator has no option \"%s\"", name);
        dx_advise(err, "choose from: %s %s", common_options, own);
        return DX_ERR_USAGE;
    }
    sim_drop_option(sim, name);
    sim->dead &= strcmp(name, "die") != 0;
    sim->unplugged &= strcmp(name, "unplug") != 0;
    if (removing)
        return DX_OK;
    if (sim->option_count == OPTION_LIMIT)
        return DX_FAIL(err, DX_ERR_USAGE, "the simulator has been given too many options");
    struct option *option = &sim->options[sim->option_count++];
    text_copy(option->name, sizeof option->name, name);
    text_copy(option->value, sizeof option->value, value ? value : "");
    if (strcmp(name, "seed") == 0)
        sim->random = sim_option_number(sim, name, 0);
    if (strcmp(name, "speed") == 0)
        sim->speed = strtod(option->value, NULL);
    return DX_OK;
}

enum dx_status sim_configure(struct sim *sim, const char *options, struct dx_error *err)
{
    char words[PATH_MAX];
    text_copy(words, sizeof words, options);
    for (char *rest = words; rest;) {
        char *word = strsep(&rest, ",");
        if (word[0] != '\0')
            DX_TRY(set_option(sim, word, err));
    }
    return DX_OK;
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
    sim->state = calloc(1, sim->model->state_size + 1);
    if (!sim->state)
        return DX_NO_MEMORY(err);
    DX_TRY(sim_configure(sim, split_options(file), err));
    if (file[0] != '\0')
        DX_TRY(sim_insert(sim, file, err));
    if (sim->model->start)
        DX_TRY(sim->model->start(sim, err));
    sim->started = true;
    return DX_OK;
}

enum dx_status sim_open(struct loop *loop, const char *spec, struct sim **out, struct dx_error *err)
{
    struct sim *sim = calloc(1, sizeof *sim);
    if (!sim)
        return DX_NO_MEMORY(err);
    sim->loop = loop;
    sim->speed = 1;
    sim->slot.fd = sim->second_slot.fd = -1;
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
    if (sim->started && sim->model->stop)
        sim->model->stop(sim);
    wire_release(sim);
    slot_release(sim);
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
    if (sim_unplugged(sim))
        return DX_FAIL(err, DX_ERR_UNPLUGGED, "the device was unplugged");
    DX_TRY(sim->model->connect_usb(sim, out, err));
    (*out)->loop = sim->loop;
    (*out)->trace = trace;
    text_format((*out)->name, sizeof(*out)->name, "sim:%s", sim->model->name);
    return DX_OK;
}

struct sim_counts sim_counts(const struct sim *sim)
{
    return sim->counts;
}

void *sim_state(struct sim *sim)
{
    return sim->state;
}

struct loop *sim_loop(const struct sim *sim)
{
    return sim->loop;
}

int64_t sim_scaled(const struct sim *sim, int64_t duration)
{
    return sim->speed > 0 ? (int64_t)((double)duration / sim->speed) : 0;
}

const char *sim_option(const struct sim *sim, const char *name)
{
    for (size_t i = 0; i < sim->option_count; i++) {
        if (strcmp(sim->options[i].name, name) == 0)
            return sim->options[i].value;
    }
    return NULL;
}

uint32_t sim_option_number(const struct sim *sim, const char *name, uint32_t otherwise)
{
    const char *value = sim_option(sim, name);
    if (!value || value[0] == '\0')
        return otherwise;
    return (uint32_t)strtoul(value, NULL, text_starts_with(value, "0x") ? 16 : 10);
}

bool sim_fault_due(struct sim *sim, const char *name)
{
    if (!sim_option(sim, name) ||
        sim->counts.reads + sim->counts.writes < sim_option_number(sim, name, 0))
        return false;
    sim_drop_option(sim, name);
    return true;
}

/* SplitMix64. */
uint32_t sim_random(struct sim *sim, uint32_t limit)
{
    uint64_t mixed = sim->random += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EBU;
    return (uint32_t)(((mixed ^ mixed >> 31) >> 32) * limit >> 32);
}

bool sim_chance(struct sim *sim, const char *name)
{
    const uint32_t scale = 1000000;
    const char *value = sim_option(sim, name);
    return value && sim_random(sim, scale) < strtod(value, NULL) * scale;
}

bool sim_dead(struct sim *sim)
{
    sim->dead |= sim_fault_due(sim, "die");
    return sim->dead;
}

bool sim_unplugged(struct sim *sim)
{
    sim->unplugged |= sim_fault_due(sim, "unplug");
    return sim->unplugged;
}

void sim_violation(struct sim *sim)
{
    sim->counts.violations++;
}
