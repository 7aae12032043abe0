/* vi2c: finds the command and its options. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/commands.h"
#include "common/files/output_file.h"
#include "common/text/arguments.h"

int conclude(const struct vi2c_client *client, int result)
{
    if (result == 0)
        return EXIT_SUCCESS;
    return FAIL_WITH(result == -ENOENT || result == -EINVAL ? EXIT_USAGE : EXIT_FAILURE, "%s",
                     vi2c_client_error(client));
}

static int print_overview(FILE *stream, int status)
{
    fputs("Usage: vi2c COMMAND [OPTIONS]\n\nVideo chips on a virtual I2C bus.\n\n", stream);
    for (size_t i = 0; commands[i].name; i++)
        fprintf(stream, "  %-9s %s\n", commands[i].name, commands[i].summary);
    fputs("\nEach command takes --help. Exit status: 0 done, 1 failed, 2 wrong call.\n", stream);
    return status;
}

static int print_help(const struct command *command)
{
    printf("Usage: vi2c %s %s\n\n%c%s.\n\n%s"
           "  --socket PATH      the daemon%s\n",
           command->name, command->synopsis, command->summary[0] - 'a' + 'A', command->summary + 1,
           command->help,
           command->run == command_run ? " to join" : " (default: $VI2C_SOCKET, else your own)");
    return EXIT_SUCCESS;
}

/* Takes the options from argv[1] on: a command's, or with NULL those that come before it. */
static int take_options(int argc, char **argv, const struct command *command,
                        struct invocation *call)
{
    bool in_order = !command || command->run == command_run;
    struct option known[OPTION_COUNT + 1];
    int index = 0;

    /* `pin --wait` names an edge, and `run --wait` must leave the next word to be the command. */
    memcpy(known, options, sizeof known);
    if (command && command->run == command_run)
        known[OPTION_WAIT].has_arg = no_argument;
    optind = 0;
    for (int got = 0;
         (got = getopt_long(argc, argv, in_order ? "+:h" : ":h", known, &index)) != -1;) {
        if (got == ':')
            return FAIL_WITH(EXIT_USAGE, "%s needs a value", argv[optind - 1]);
        if (got == '?' && optopt)
            return FAIL_WITH(EXIT_USAGE, "unknown option \"-%c\"; see vi2c --help", optopt);
        if (got == '?')
            return FAIL_WITH(EXIT_USAGE, "unknown option \"%s\"; see vi2c --help",
                             argv[optind - 1]);
        index = got == 'h' ? OPTION_HELP : index;
        if (!option_take_value(&known[index], argv, true, &call->options[index]))
            return EXIT_USAGE;
    }
    call->words = argv + optind;
    call->word_count = argc - optind;
    return 0;
}

/* A pin's negative value is no option. It comes last, and its unit may be a word of its own. */
static int count_negative_words(const struct invocation *call)
{
    for (int count = 1; count <= 2 && count < call->word_count; count++) {
        const char *word = call->words[call->word_count - count];

        if (word[0] == '-')
            return strspn(word + 1, "0123456789.") > 0 ? count : 0;
    }
    return 0;
}

static int dispatch(const struct command *command, struct invocation *call)
{
    int negative = command->run == command_pin ? count_negative_words(call) : 0;

    if (take_options(call->word_count - negative, call->words, command, call) != 0)
        return EXIT_USAGE;
    call->word_count += negative;
    if (call->options[OPTION_HELP])
        return print_help(command);
    for (unsigned option = 0; option < OPTION_COUNT; option++) {
        if (call->options[option] && !((command->options | TAKES(SOCKET)) >> option & 1))
            return FAIL_WITH(EXIT_USAGE, "%s does not take --%s; see vi2c %s --help", command->name,
                             options[option].name, command->name);
    }
    if (call->word_count < command->min_words || call->word_count > command->max_words)
        return FAIL_WITH(EXIT_USAGE, "usage: vi2c %s %s", command->name, command->synopsis);

    call->client = vi2c_client_new(call->options[OPTION_SOCKET]);

    int status = call->client ? command->run(call) : FAIL_WITH(EXIT_FAILURE, "out of memory");
    vi2c_client_free(call->client);
    return status;
}

static int choose_command(struct invocation *call)
{
    char names[256] = "";

    if (call->options[OPTION_VERSION])
        return puts("vi2c " VI2C_VERSION) < 0;
    if (call->word_count > 0 && strcmp(call->words[0], "help") == 0) {
        call->options[OPTION_HELP] = "";
        call->words++;
        call->word_count--;
    }
    if (call->word_count == 0)
        return call->options[OPTION_HELP] ? print_overview(stdout, EXIT_SUCCESS)
                                          : print_overview(stderr, EXIT_USAGE);

    for (size_t i = 0; commands[i].name; i++) {
        size_t used = strlen(names);

        if (strcmp(commands[i].name, call->words[0]) == 0)
            return dispatch(&commands[i], call);
        snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "", commands[i].name);
    }
    return FAIL_WITH(EXIT_USAGE, "unknown command \"%s\"; the commands are %s", call->words[0],
                     names);
}

int main(int argc, char **argv)
{
    struct invocation call = {0};

    output_hold_closed_streams();

    int status = take_options(argc, argv, NULL, &call);
    if (status == 0)
        status = choose_command(&call);
    if (fflush(stdout) != 0)
        return FAIL_WITH(EXIT_FAILURE, "cannot write the output: %s", strerror(errno));
    return ferror(stdout) ? FAIL_WITH(EXIT_FAILURE, "cannot write the output") : status;
}
