/* The options of a simulated device, and when the faults that they ask for come due. */
#include <stdlib.h>
#include <string.h>

#include "dexc/base/text.h"
#include "model.h"

const char sim_common_options[] =
    "speed cached seed noise late ftdi pull cut tear worn weak unreadable wrap die unplug";

static uint32_t initial_bit(const char *name)
{
    return 1U << (name[0] & 31);
}

void sim_drop_option(struct sim *sim, const char *name)
{
    sim->option_initials = 0;
    for (size_t i = sim->option_count; i-- > 0;) {
        if (strcmp(sim->options[i].name, name) != 0) {
            sim->option_initials |= initial_bit(sim->options[i].name);
            continue;
        }
        free(sim->options[i].value);
        sim->options[i] = sim->options[--sim->option_count];
    }
}

static enum dx_status set_option(struct sim *sim, char *word, struct dx_error *err)
{
    const bool removing = text_starts_with(word, "no-");
    char *value = word;
    const char *name = strsep(&value, "=") + (removing ? strlen("no-") : 0);
    const char *own = sim->model->options;
    if (!text_has_word(sim_common_options, name) && !text_has_word(own, name)) {
        dx_error_set(err, DX_ERR_USAGE, "the simulator has no option \"%s\"", name);
        dx_advise(err, "choose from: %s %s", sim_common_options, own);
        return DX_ERR_USAGE;
    }
    sim_drop_option(sim, name);
    sim->dead &= strcmp(name, "die") != 0;
    sim->unplugged &= strcmp(name, "unplug") != 0;
    if (removing)
        return DX_OK;
    if (sim->option_count == OPTION_LIMIT)
        return DX_FAIL(err, DX_ERR_USAGE, "the simulator has been given too many options");
    struct sim_option *option = &sim->options[sim->option_count];
    option->value = strdup(value ? value : "");
    if (!option->value)
        return DX_NO_MEMORY(err);
    sim->option_count++;
    sim->option_initials |= initial_bit(name);
    text_copy(option->name, sizeof option->name, name);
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

int64_t sim_scaled(const struct sim *sim, int64_t duration)
{
    if (sim->speed == 1)
        return duration;
    return sim->speed > 0 ? (int64_t)((double)duration / sim->speed) : 0;
}

const char *sim_option(const struct sim *sim, const char *name)
{
    if (!(sim->option_initials & initial_bit(name)))
        return NULL;
    for (size_t i = 0; i < sim->option_count; i++) {
        if (sim->options[i].name[0] == name[0] && strcmp(sim->options[i].name, name) == 0)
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
    sim_report_fault(sim, name);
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
    if (!value || sim_random(sim, scale) >= strtod(value, NULL) * scale)
        return false;
    sim_report_fault(sim, name);
    return true;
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

enum dx_status sim_check_plugged(struct sim *sim, struct dx_error *err)
{
    if (!sim_unplugged(sim))
        return DX_OK;
    return DX_FAIL_ADVISING(err, DX_ERR_UNPLUGGED, "plug it in again", "the %s was unplugged",
                            sim->model->usb_driver ? "device" : "adapter");
}

void sim_violation(struct sim *sim)
{
    sim->counts.violations++;
}
