/* A finished command block, decoded. The text is made from the JSON, so the two always agree. */
#include <string.h>
#include <zlib.h>

#include "dexc/base/text.h"
#include "script.h"

enum { SHOWN_BYTES = 32, HEX_SIZE = 2 * SHOWN_BYTES + 1 };

struct bytes leo_step_output(const struct leo_step *step)
{
    const uint8_t *block = step->request.block;
    size_t size = 0;
    if (block[LEO_AT_CODE] == LEO_READ)
        size = get_be32(block + LEO_AT_MOVED);
    else if (block[LEO_AT_CODE] == LEO_READ_DISK_ID && block[LEO_AT_STATUS] == LEO_GOOD)
        size = LEO_ID_SIZE;
    return (struct bytes){ step->data.data, size };
}

static const char *hex_text(const uint8_t *data, size_t size, char out[HEX_SIZE])
{
    for (size_t i = 0; i < DX_MIN(size, SHOWN_BYTES); i++)
        text_format(out + 2 * i, HEX_SIZE - 2 * i, "%02X", data[i]);
    return out;
}

static json_int_t field(const uint8_t *block, size_t offset)
{
    return get_be32(block + offset);
}

static json_t *decode_inquiry(const uint8_t *block)
{
    const int version = block[LEO_AT_VERSION];
    return json_pack("{si si ss si si}", "device_type", block[LEO_AT_DEVICE_TYPE], "version",
                     version, "drive", (version & 0x0F) == 4 ? "development" : "retail",
                     "device_count", block[LEO_AT_DEVICE_COUNT], "bios_version",
                     block[LEO_AT_BIOS_VERSION]);
}

static json_t *decode_state(const uint8_t *block)
{
    const int bits = block[LEO_AT_STATE];
    const char *mode = bits & LEO_HEAD_RETRACTED ? "standby" : "active";
    if (bits & LEO_SPINDLE_STOPPED)
        mode = bits & LEO_NO_DISK ? "no disk" : "sleep";
    return json_pack("{si ss}", "state_bits", bits, "state", mode);
}

static json_t *decode_transfer(const struct leo_step *step)
{
    const uint8_t *block = step->request.block;
    const struct bytes data = leo_step_output(step);
    char first[HEX_SIZE];
    char sum[sizeof "00000000"];
    text_format(sum, sizeof sum, "%08lX", crc32_z(0, data.data, data.size));
    /* Not "s*", which would also leave a field out when memory runs short. */
    return json_pack(data.size > 0 ? "{sI sI sI ss ss}" : "{sI sI sI}", "lba",
                     field(block, LEO_AT_LBA), "blocks", field(block, LEO_AT_COUNT), "bytes_moved",
                     field(block, LEO_AT_MOVED), "first_bytes",
                     hex_text(data.data, data.size, first), "crc32", sum);
}

static json_t *decode_translation(const uint8_t *block)
{
    const bool to_blocks = block[LEO_AT_CONTROL] & LEO_BYTES_TO_BLOCKS;
    return json_pack("{sI sI sI}", "lba", field(block, LEO_AT_LBA), to_blocks ? "bytes" : "blocks",
                     field(block, LEO_AT_COUNT), to_blocks ? "blocks" : "bytes",
                     field(block, LEO_AT_ANSWER));
}

static json_t *decode_id(const uint8_t *id)
{
    DX_AUTO(facts) facts = { 0 };
    char digits[HEX_SIZE];
    json_t *fields = json_pack("{ss}", "id", hex_text(id, LEO_ID_SIZE, digits));
    leo_id_describe(id, &facts);
    for (size_t i = 0; i < facts.count; i++)
        facts.failed |= json_object_set_new(fields, facts.items[i].key,
                                            json_string(fact_wording(&facts.items[i]).text)) != 0;
    if (!facts.failed)
        return fields;
    json_decref(fields);
    return NULL;
}

static json_t *decode_time(const uint8_t *block)
{
    const uint8_t *at = block + LEO_AT_TIME;
    return json_pack("{so}", "time",
                     json_sprintf("%02X%02X-%02X-%02X %02X:%02X:%02X", block[LEO_AT_CENTURY], at[0],
                                  at[1], at[2], at[3], at[4], at[5]));
}

static json_t *decode_body(const struct leo_step *step)
{
    const uint8_t *block = step->request.block;
    const uint8_t code = block[LEO_AT_CODE];
    const uint8_t condition = block[LEO_AT_CONDITION];
    /* These have something to tell even when they fail. */
    if (code == LEO_READ || code == LEO_WRITE)
        return decode_transfer(step);
    if (code == LEO_TEST_UNIT_READY && condition != LEO_TERMINATED && condition != LEO_QUEUE_FULL)
        return decode_state(block);
    switch (condition == LEO_NO_ERROR ? code : 0) {
    case LEO_INQUIRY:
        return decode_inquiry(block);
    case LEO_READ_CAPACITY:
        return json_pack("{sI sI sI}", "first_lba", field(block, LEO_AT_LBA), "last_lba",
                         field(block, LEO_AT_LAST_LBA), "bytes", field(block, LEO_AT_ANSWER));
    case LEO_TRANSLATE:
        return decode_translation(block);
    case LEO_READ_DISK_ID:
        return decode_id(step->data.data);
    case LEO_READ_TIMER:
        return decode_time(block);
    default:
        return json_object();
    }
}

json_t *leo_step_result(const struct leo_step *step)
{
    const uint8_t *block = step->request.block;
    const uint8_t code = block[LEO_AT_CODE];
    char digits[HEX_SIZE];
    return json_pack("{ss ss si si ss sb so}", "command", leo_command_name(code), "block",
                     hex_text(block, leo_command_size(code), digits), "status",
                     block[LEO_AT_STATUS], "condition", block[LEO_AT_CONDITION], "meaning",
                     leo_condition_name(block[LEO_AT_CONDITION]), "posted", step->posted, "result",
                     decode_body(step));
}

static const char *text_at(const json_t *result, const char *key)
{
    return json_string_value(json_object_get(result, key));
}

void leo_result_text(json_t *result, struct buffer *out)
{
    const int condition = (int)json_integer_value(json_object_get(result, "condition"));
    buffer_printf(out, "%s: ", text_at(result, "command"));
    if (condition == LEO_NO_ERROR)
        buffer_printf(out, "good");
    else
        buffer_printf(out, "check condition %02X (error %d), %s", (unsigned)condition, condition,
                      text_at(result, "meaning"));
    buffer_printf(out, "%s\n  %-13s",
                  json_is_true(json_object_get(result, "posted")) ? ", posted" : "", "block");
    for (const char *digits = text_at(result, "block"); *digits != '\0';
         digits += strnlen(digits, 8))
        buffer_printf(out, " %.8s", digits);
    buffer_printf(out, "\n");

    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(json_object_get(result, "result"), key, value)
    {
        if (json_is_string(value))
            buffer_printf(out, "  %-13s %s\n", key, json_string_value(value));
        else
            buffer_printf(out, "  %-13s %lld\n", key, json_integer_value(value));
    }
}
