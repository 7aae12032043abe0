#include "daemon/trace/records.h"

#include <errno.h>

#include "common/text/quantity.h"
#include "devices/core/pins.h"
#include "devices/core/registers.h"

static json_t *begin_record(const char *type, const struct happening *happening)
{
    return json_pack("{ss sI ss*}", "type", type, "time_ns", (json_int_t)happening->time_ns, "chip",
                     happening->chip ? happening->chip->name : NULL);
}

static json_t *last_of(const json_t *array)
{
    return json_array_get(array, json_array_size(array) - 1);
}

static json_t *list_in(json_t *object, const char *key)
{
    if (!json_object_get(object, key))
        json_object_set_new(object, key, json_array());
    return json_object_get(object, key);
}

/* Most of a busy trace's time goes here, so it does without json_pack() and its checks. */
static json_t *describe_field(const struct happening *happening)
{
    const struct field *field = &happening->chip->model->fields.rows[happening->index];
    unsigned value = (unsigned)happening->value;
    const char *meaning = field_meaning(field, value);
    json_t *entry = json_object();

    json_object_set_new_nocheck(entry, "field", json_string_nocheck(field->name));
    if (happening->kind != FIELD_READ)
        json_object_set_new_nocheck(entry, "from", json_integer(happening->from));
    json_object_set_new_nocheck(entry, "value", json_integer(value));
    if (meaning)
        json_object_set_new_nocheck(entry, "meaning", json_string_nocheck(meaning));
    if (happening->kind == FIELD_WRITTEN && happening->flag)
        json_object_set_new_nocheck(
            entry, happening->chip->model->open_segments ? "at_stop" : "waits", json_true());
    return entry;
}

/* A field that spans registers changes twice in one burst, and is told once. */
static void add_field(json_t *message, const struct happening *happening)
{
    json_t *fields = list_in(message, "fields");
    json_t *entry = describe_field(happening);
    size_t count = json_array_size(fields);
    bool spans = happening->kind == FIELD_WRITTEN &&
                 field_part_count(&happening->chip->model->fields.rows[happening->index]) > 1;

    for (size_t i = count > 8 ? count - 8 : 0; spans && i < count; i++) {
        json_t *older = json_array_get(fields, i);

        if (json_equal(json_object_get(older, "field"), json_object_get(entry, "field"))) {
            json_object_set(entry, "from", json_object_get(older, "from"));
            json_array_set_new(fields, i, entry);
            return;
        }
    }
    json_array_append_new(fields, entry);
}

static void add_to_transfer(json_t *transfer, const struct happening *happening)
{
    json_t *messages = json_object_get(transfer, "messages");
    json_t *message = last_of(messages);

    switch (happening->kind) {
    case ADDRESSED:
        json_array_append_new(messages,
                              json_pack("{si sb ss* s[] ss*}", "address", happening->index >> 1,
                                        "read", happening->index & 1, "chip",
                                        happening->chip ? happening->chip->name : NULL, "bytes",
                                        "nack", happening->flag ? NULL : "address"));
        if (happening->from)
            json_object_set_new(last_of(messages), "closed",
                                json_string(segment_name(happening->chip + (int)happening->value,
                                                         (char[SEGMENT_NAME_SIZE]){0})));
        break;
    case BYTE_WRITTEN:
    case BYTE_READ:
        if (json_object_get(message, "nack"))
            break;
        json_array_append_new(json_object_get(message, "bytes"), json_integer(happening->index));
        if (happening->kind == BYTE_WRITTEN && !happening->flag)
            json_object_set_new(message, "nack", json_string("data"));
        break;
    case FAULT_FIRED:
        json_array_append_new(list_in(transfer, "faults"),
                              json_string(fault_kind_names[happening->index]));
        if (!happening->from)
            break;
        json_object_set_new(transfer, "chip", json_string(happening->chip->name));
        json_object_set_new(transfer, "error",
                            json_string(happening->from == EAGAIN  ? "arbitration"
                                        : happening->from == EBUSY ? "busy"
                                                                   : "timeout"));
        break;
    default:
        add_field(message, happening);
    }
}

static json_t *describe_pin(const struct happening *happening)
{
    const struct pin *pin = &happening->chip->model->pins.rows[happening->index];
    char number[NUMBER_TEXT_SIZE];

    if (happening->value == VI2C_PIN_AUTO)
        return json_pack("{ss ss}", "pin", pin->name, "value", "auto");
    return json_pack("{ss ss+}", "pin", pin->name, "value", format_number(happening->value, number),
                     pin_unit(pin, happening->value));
}

/* The fields that lie wholly within the bits that were set. */
static void add_set_fields(json_t *record, const struct happening *happening)
{
    const struct model *model = happening->chip->model;

    for (size_t i = 0; i < model->fields.count; i++) {
        const struct field *field = &model->fields.rows[i];
        struct bits bits = field->parts[0];
        unsigned value = ((unsigned)happening->value & bits_mask(bits)) >> bits.low;

        if (field_part_count(field) == 1 &&
            register_subaddress(model, bits.reg) == happening->from &&
            !(bits_mask(bits) & ~happening->index))
            json_array_append_new(list_in(record, "fields"),
                                  json_pack("{ss si ss*}", "field", field->name, "value", value,
                                            "meaning", field_meaning(field, value)));
    }
}

/* Its `name` and `value` are what `vi2c set` takes. */
static json_t *describe_set(const struct happening *happening)
{
    int low = __builtin_ctz(happening->index);
    int high = low + __builtin_popcount(happening->index) - 1;
    char name[32] = "";

    text_append(name, sizeof name, "0x%0*x", subaddress_digits(happening->chip->model),
                (unsigned)happening->from);
    if (high == low)
        text_append(name, sizeof name, "[%d]", low);
    else if (happening->index != UINT8_MAX)
        text_append(name, sizeof name, "[%d:%d]", high, low);

    json_t *members = json_pack("{ss si}", "name", name, "value",
                                ((unsigned)happening->value & happening->index) >> low);
    add_set_fields(members, happening);
    return members;
}

static json_t *describe_line(const struct wiring *wiring, const struct happening *happening)
{
    static const char *const causes[] = {"board", "host", NULL};

    return json_pack("{si ss si ss* so*}", "line", happening->index, "name",
                     wiring->wires[happening->index].name, "level", happening->flag, "by",
                     causes[happening->from], "left_out",
                     happening->value > 0 ? json_integer((json_int_t)happening->value) : NULL);
}

static json_t *describe_event(const struct wiring *wiring, const struct happening *happening)
{
    static const char *const types[] = {
        [FIELD_LATCHED] = "latch", [CAPTION_SENT] = "caption", [LINE_SEEN] = "line",
        [PIN_DRIVEN] = "pin",      [CHIP_RESET] = "reset",     [STATE_LOADED] = "load",
        [REGISTER_SET] = "set"};
    json_t *record = begin_record(types[happening->kind], happening);

    if (happening->kind == FIELD_LATCHED)
        json_object_update_new(record, describe_field(happening));
    else if (happening->kind == LINE_SEEN)
        json_object_update_new(record, describe_line(wiring, happening));
    else if (happening->kind == PIN_DRIVEN)
        json_object_update_new(record, describe_pin(happening));
    else if (happening->kind == REGISTER_SET)
        json_object_update_new(record, describe_set(happening));
    else if (happening->kind == CAPTION_SENT)
        json_object_update_new(record,
                               json_pack("{ss s[ii]}", "in", happening->index ? "even" : "odd",
                                         "bytes", happening->from >> 8, happening->from & 0xff));
    return record;
}

static json_t *describe_edge(const struct happening *happening)
{
    return json_pack("{ss sI sb si}", "type", "edge", "time_ns", (json_int_t)happening->time_ns,
                     "sda", happening->index == VI2C_SDA, "level", happening->flag);
}

static void begin_transfer(struct recorder *recorder, const struct happening *happening,
                           json_t *records)
{
    uint64_t number = (uint64_t)happening->value;

    if (recorder->overtaken) {
        json_t *record = begin_record("missed", happening);

        json_object_set_new(record, "transfers",
                            json_integer(number > recorder->last_transfer
                                             ? (json_int_t)(number - recorder->last_transfer - 1)
                                             : 0));
        json_array_append_new(records, record);
    }
    recorder_reset(recorder, false);
    recorder->transfer = begin_record("transfer", happening);
    recorder->later = json_array();
    json_object_update_new(recorder->transfer,
                           json_pack("{sI ss* so* s[]}", "transfer", (json_int_t)number, "by",
                                     happening->flag ? "viewer" : NULL, "wires",
                                     happening->from ? json_true() : NULL, "messages"));
}

void recorder_take(struct recorder *recorder, const struct happening *happening, json_t *records)
{
    /* A mux has no V-latch: its transfer's own record says what the STOP switches. */
    if (happening->kind == FIELD_LATCHED && happening->chip->model->open_segments)
        return;
    if (happening->kind == TRANSFER_BEGUN) {
        begin_transfer(recorder, happening, records);
    } else if (happening->kind == WIRE_MOVED) {
        if (recorder->wants_edges)
            json_array_append_new(records, describe_edge(happening));
    } else if (happening->kind > TRANSFER_ENDED) {
        bool waits = recorder->transfer &&
                     !(recorder->wants_edges && json_object_get(recorder->transfer, "wires"));

        if (happening->kind == STATE_LOADED)
            recorder->last_transfer = (uint64_t)happening->value;
        json_array_append_new(waits ? recorder->later : records,
                              describe_event(recorder->wiring, happening));
    } else if (recorder->transfer && happening->kind == TRANSFER_ENDED) {
        recorder->last_transfer =
            (uint64_t)json_integer_value(json_object_get(recorder->transfer, "transfer"));
        json_array_append(records, recorder->transfer);
        json_array_extend(records, recorder->later);
        recorder_reset(recorder, false);
    } else if (recorder->transfer) {
        add_to_transfer(recorder->transfer, happening);
    }
}

void recorder_reset(struct recorder *recorder, bool overtaken)
{
    json_decref(recorder->transfer);
    json_decref(recorder->later);
    *recorder = (struct recorder){recorder->wiring, recorder->last_transfer, recorder->wants_edges,
                                  overtaken};
}
