#include "devices/core/findings.h"

#include <stdio.h>
#include <string.h>

#include "devices/core/text.h"

const struct rule overflow_rule = {
    "too-many-findings", EVENT,
    "the list is full, so further kinds are only counted here; mend or clear the others"};

static void make_id(const struct sighting *sighting, char *id, size_t size)
{
    snprintf(id, size, "%s.%s%s%s", sighting->model, sighting->subject ? sighting->subject : "",
             sighting->subject ? "-" : "", sighting->rule->id);
    for (; *id; id++) {
        if (*id >= 'A' && *id <= 'Z')
            *id = (char)(*id - 'A' + 'a');
        else if (*id == '_')
            *id = '-';
    }
}

static struct finding *find(struct findings *findings, const struct sighting *sighting)
{
    for (size_t i = 0; i < findings->count; i++) {
        struct finding *entry = &findings->entries[i];

        if (entry->rule == sighting->rule && entry->detail == sighting->detail &&
            strcmp(entry->shown.chip, sighting->chip) == 0)
            return entry;
    }
    return NULL;
}

static struct finding *add(struct findings *findings, const struct sighting *sighting)
{
    struct finding *entry = &findings->entries[findings->count++];

    *entry = (struct finding){
        .shown = {.condition = sighting->rule->kind == CONDITION,
                  .time_ns = sighting->time_ns,
                  .transfer = findings->transfer},
        .rule = sighting->rule,
        .detail = sighting->detail,
    };
    make_id(sighting, entry->shown.id, sizeof entry->shown.id);
    snprintf(entry->shown.chip, sizeof entry->shown.chip, "%s", sighting->chip);
    return entry;
}

static void count_overflow(struct findings *findings, uint64_t time_ns)
{
    struct sighting sighting = {
        .rule = &overflow_rule, .model = "bus", .chip = "", .time_ns = time_ns};
    struct finding *entry = find(findings, &sighting);

    /* An edited state file can fill the list without it. */
    if (!entry) {
        findings->count = FINDINGS_MAX - 1;
        entry = add(findings, &sighting);
        snprintf(entry->shown.message, sizeof entry->shown.message, "%s", overflow_rule.demand);
    }
    entry->shown.count++;
    entry->shown.serial = ++findings->serial;
}

void findings_record(struct findings *findings, const struct sighting *sighting, const char *format,
                     va_list arguments)
{
    if (findings->aside && sighting->rule->kind == EVENT)
        findings = findings->aside;

    struct finding *entry = find(findings, sighting);

    /* The last place is kept for the finding that says so. */
    if (!entry && findings->count >= FINDINGS_MAX - 1) {
        count_overflow(findings, sighting->time_ns);
        return;
    }
    if (!entry)
        entry = add(findings, sighting);

    /* An event tells of its first time, a condition of how things stand now. */
    struct vi2c_finding *shown = &entry->shown;
    shown->count = shown->condition ? 1 : shown->count + 1;
    shown->serial = ++findings->serial;
    if (shown->count == 1) {
        vsnprintf(shown->message, sizeof shown->message, format, arguments);
        text_append(shown->message, sizeof shown->message, "; %s", sighting->rule->demand);
    }
}

static void remove_at(struct findings *findings, size_t index)
{
    findings->count--;
    memmove(&findings->entries[index], &findings->entries[index + 1],
            (findings->count - index) * sizeof findings->entries[0]);
}

void findings_expire(struct findings *findings, const char *chip, uint64_t serial)
{
    for (size_t i = findings->count; i-- > 0;) {
        const struct vi2c_finding *shown = &findings->entries[i].shown;

        if (shown->condition && shown->serial <= serial && strcmp(shown->chip, chip) == 0)
            remove_at(findings, i);
    }
}

void findings_clear_events(struct findings *findings)
{
    for (size_t i = findings->count; i-- > 0;) {
        if (!findings->entries[i].shown.condition)
            remove_at(findings, i);
    }
}
