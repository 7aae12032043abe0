/* vi2c test. Every script is read and checked whole before anything goes on the bus. */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/cli.h"
#include "client/script/report.h"
#include "common/files/output_file.h"
#include "common/files/text_file.h"
#include "common/text/json_members.h"

struct line {
    const char *text;
    enum verb verb;
};

struct script {
    const char *path;
    char *text;
    struct line *lines;
    size_t line_count;
    size_t first_case; /* the `needs` lines before it hold for every case */
    size_t case_count;
};

struct runner {
    struct target target;
    struct statement statement;
    char scratch[TEXT_FILE_MAX_BYTES * 2 + 1]; /* UTF-16 can grow as it is converted */
};

static bool parse(struct runner *runner, const struct line *line)
{
    memcpy(runner->scratch, line->text, strlen(line->text) + 1);
    return statement_parse(runner->scratch, &runner->statement);
}

/* Statements before the first `test` are a case that is named for the file. */
static int check_lines(struct runner *runner, struct script *script)
{
    bool is_empty = false;

    for (size_t i = 0; i < script->line_count; i++) {
        if (!parse(runner, &script->lines[i]))
            return FAIL_WITH(EXIT_USAGE, "%s:%zu: %s", script->path, i + 1,
                             runner->statement.problem);

        enum verb verb = script->lines[i].verb = runner->statement.verb;
        if (verb == TEST && is_empty)
            return FAIL_WITH(EXIT_USAGE, "%s:%zu: the test before this one does nothing",
                             script->path, i + 1);
        if (verb == TEST || (verb > NEEDS && script->case_count == 0))
            script->first_case = script->case_count++ ? script->first_case : i;
        is_empty = verb == TEST || (is_empty && verb <= NEEDS);
    }
    if (script->case_count == 0 || is_empty)
        return FAIL_WITH(EXIT_USAGE, "%s: %s does nothing", script->path,
                         is_empty ? "the last test" : "the script");
    return EXIT_SUCCESS;
}

static int load_script(struct runner *runner, struct script *script)
{
    const char *problem = NULL;
    size_t count = 1;

    script->text = text_file_read(script->path, &problem);
    if (!script->text)
        return FAIL_WITH(EXIT_FAILURE, "%s: %s", script->path, problem);
    for (const char *end = script->text; (end = strchr(end, '\n')); end++)
        count++;
    script->lines = calloc(count, sizeof *script->lines);
    if (!script->lines)
        return FAIL_WITH(EXIT_FAILURE, "out of memory");
    for (char *rest = script->text; rest;) {
        const char *line = strsep(&rest, "\n");

        script->lines[script->line_count++].text = line + strspn(line, " \t");
    }
    return check_lines(runner, script);
}

static bool is_a_check(enum verb verb)
{
    return verb == TRANSFER || verb == CHECK_PIN || verb == GET || verb == FINDINGS ||
           verb == CONDITIONS || verb == CHECK_LEVEL || verb == WAIT_EDGE;
}

static void run_lines(struct runner *runner, const struct script *script, size_t first, size_t end,
                      struct result *result)
{
    for (size_t i = first; i < end && result->verdict.kind == PASSED; i++) {
        if (script->lines[i].verb < NEEDS)
            continue;
        parse(runner, &script->lines[i]);
        target_run(&runner->target, &runner->statement, &result->verdict);
        result->checks |= is_a_check(script->lines[i].verb);
        result->line = (unsigned)i + 1;
        result->statement = script->lines[i].text;
    }
}

/* Returns false if the target has gone. */
static bool run_case(struct runner *runner, const struct script *script, size_t first, size_t end,
                     struct report *report)
{
    struct result result = {script->path, script->path};
    char name[sizeof runner->statement.text];

    if (script->lines[first].verb == TEST && parse(runner, &script->lines[first]))
        result.name = memcpy(name, runner->statement.text, sizeof name);
    for (size_t i = end; !runner->target.client && i-- > first;) {
        if (script->lines[i].verb > WAIT) {
            result.verdict.kind = SKIPPED;
            snprintf(result.verdict.got, TEXT_SIZE, "line %zu needs the model: %.80s", i + 1,
                     script->lines[i].text);
        }
    }
    target_begin_case(&runner->target);
    run_lines(runner, script, 0, script->first_case, &result);
    run_lines(runner, script, first, end, &result);
    target_end_case(&runner->target);
    report_case(report, &result);
    return result.verdict.kind != BROKEN;
}

static bool run_script(struct runner *runner, const struct script *script, struct report *report)
{
    for (size_t first = script->first_case, end = 0; first < script->line_count; first = end) {
        for (end = first + 1; end < script->line_count && script->lines[end].verb != TEST;)
            end++;
        if (!run_case(runner, script, first, end, report))
            return false;
    }
    return true;
}

static int check_report(const struct invocation *call)
{
    const char *junit = call->options[OPTION_JUNIT];
    int status =
        output_check(junit, FILE_OTHER, (const char *const *)call->words, (size_t)call->word_count);

    return status == EXIT_SUCCESS ? output_check(junit, FILE_OTHER, &call->options[OPTION_BOARD], 1)
                                  : status;
}

/* What can be known only once the board is. */
static int check_needs(struct runner *runner, const struct script *script)
{
    for (size_t i = 0; runner->target.client && i < script->line_count; i++) {
        if (script->lines[i].verb == NEEDS && parse(runner, &script->lines[i]) &&
            !target_understands(&runner->target, &runner->statement))
            return FAIL_WITH(EXIT_USAGE, "%s:%zu: %s", script->path, i + 1,
                             runner->statement.problem);
    }
    return EXIT_SUCCESS;
}

static int prepare_for_suite(struct target *target)
{
    json_t *status = target->client ? target_status(target) : NULL;
    const json_t *chip = NULL;
    bool may_run = !status;

    target->in_suite = true;
    FOR_EACH (chip, json_object_get(status, "chips"))
        may_run |= !json_is_false(json_object_get(chip, "video"));
    json_decref(status);
    return may_run ? EXIT_SUCCESS
                   : FAIL_WITH(EXIT_FAILURE, "the suite is for the five video chips, and this "
                                             "board has none of them; name the scripts to run");
}

static int run_scripts(const struct invocation *call, struct runner *runner, struct script *scripts,
                       size_t count)
{
    struct report report;
    size_t cases = 0;
    int status = check_report(call);

    for (size_t i = 0; status == EXIT_SUCCESS && i < count; i++) {
        status = load_script(runner, &scripts[i]);
        cases += scripts[i].case_count;
    }
    if (status != EXIT_SUCCESS)
        return status;
    status = target_open(&runner->target, (struct target_choice){call->options[OPTION_DEVICE],
                                                                 call->options[OPTION_BOARD],
                                                                 call->options[OPTION_SOCKET]});
    if (status == EXIT_SUCCESS && call->word_count == 0)
        status = prepare_for_suite(&runner->target);
    for (size_t i = 0; status == EXIT_SUCCESS && i < count; i++)
        status = check_needs(runner, &scripts[i]);
    if (status == EXIT_SUCCESS && !report_begin(&report, cases, call->options[OPTION_JUNIT]))
        status = FAIL_WITH(EXIT_FAILURE, "out of memory");
    else if (status == EXIT_SUCCESS) {
        for (size_t i = 0; i < count && run_script(runner, &scripts[i], &report);)
            i++;
        status = report_end(&report);
    }
    target_close(&runner->target);
    return status;
}

static int is_script(const struct dirent *entry)
{
    const char *dot = strrchr(entry->d_name, '.');

    return dot && strcmp(dot, ".i2c") == 0;
}

/* The caller frees each path, and the list. */
static size_t find_suite(char ***paths)
{
    char folder[PATH_MAX];
    struct dirent **entries = NULL;
    int count = find_beside_us(VI2C_SUITE_FROM_BIN, folder)
                    ? scandir(folder, &entries, is_script, alphasort)
                    : 0;
    size_t found = 0;

    *paths = count > 0 ? calloc((size_t)count, sizeof **paths) : NULL;
    for (int i = 0; i < count; i++) {
        if (*paths && asprintf(&(*paths)[found], "%s/%s", folder, entries[i]->d_name) >= 0)
            found++;
        free(entries[i]);
    }
    free(entries);
    return found;
}

int command_test(struct invocation *call)
{
    char **suite = NULL;
    size_t count = call->word_count ? (size_t)call->word_count : find_suite(&suite);
    struct script *scripts = calloc(count + 1, sizeof *scripts);
    struct runner *runner = calloc(1, sizeof *runner);

    for (size_t i = 0; scripts && i < count; i++)
        scripts[i].path = suite ? suite[i] : call->words[i];

    int status = !scripts || !runner ? FAIL_WITH(EXIT_FAILURE, "out of memory")
                 : count == 0
                     ? FAIL_WITH(EXIT_FAILURE, "the suite is missing; name the scripts to run")
                     : run_scripts(call, runner, scripts, count);
    for (size_t i = 0; scripts && i < count; i++) {
        free(scripts[i].text);
        free(scripts[i].lines);
    }
    for (size_t i = 0; suite && i < count; i++)
        free(suite[i]);
    free(suite);
    free(scripts);
    free(runner);
    return status;
}
