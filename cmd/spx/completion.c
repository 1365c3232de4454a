#include "cmd/spx/completion.h"

enum offer { OFFER_NOTHING, OFFER_CHOICES, OFFER_FILES, OFFER_FOLDERS };

static enum offer offer_for(const struct option *option) {
    struct span argument = span_of(option->argument);
    if (option_is_choice(option)) return OFFER_CHOICES;
    if (text_among(argument, "file db stream")) return OFFER_FILES;
    return span_is(argument, "DIR") ? OFFER_FOLDERS : OFFER_NOTHING;
}

static void print_choices(const struct option *option) {
    for (const char *at = option->argument; *at; at++) putchar(*at == '|' ? ' ' : *at);
}

static void print_options(const struct command *command, void (*print)(const struct option *)) {
    for (const struct option_group *const *group = command->groups; *group; group++)
        for (const struct option *option = (*group)->options; option->name; option++) print(option);
}

static void bash_name(const struct option *option) {
    printf(" --%s", option->name);
}

static void bash_value(const struct option *option) {
    static const char *const OFFERS[] = {
        [OFFER_NOTHING] = "", [OFFER_FILES] = "-f", [OFFER_FOLDERS] = "-d"};
    if (option->type == OPTION_FLAG) return;
    printf("        --%s", option->name);
    if (option->letter) printf(" | -%c", option->letter);
    if (offer_for(option) == OFFER_CHOICES) {
        printf(") offer=(-W '");
        print_choices(option);
        puts("') ;;");
    } else {
        printf(") offer=(%s) ;;\n", OFFERS[offer_for(option)]);
    }
}

static void bash_command(const struct command *command) {
    printf("    %s)\n        [[ $word == -* ]] && offer=(-W '", command->name);
    print_options(command, bash_name);
    puts("')\n        case $option in");
    print_options(command, bash_value);
    puts("        esac ;;");
}

/* bash makes three words of --to=csv. */
static void bash_script(const struct command *const *commands, size_t count) {
    puts("_spx() {\n"
         "    local word=$2 option=$3 command=${COMP_WORDS[1]} offer=(-f)\n"
         "    [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}\n"
         "    [[ $word == = ]] && word=\n"
         "    ((COMP_CWORD == 1)) && command=help\n"
         "    case $command in");
    printf("    help) offer=(-W 'help --help --version");
    for (size_t i = 0; i < count; i++) printf(" %s", commands[i]->name);
    puts("') ;;");
    for (size_t i = 0; i < count; i++) bash_command(commands[i]);
    puts("    esac\n"
         "    [[ ${offer[0]-} == -[fd] ]] && compopt -o filenames 2>/dev/null\n"
         "    mapfile -t COMPREPLY < <(compgen \"${offer[@]}\" -- \"$word\")\n"
         "}\n"
         "complete -F _spx spx");
}

/* For a place within single quotes, where zsh's completion gives `special` a meaning. */
static void zsh_text(const char *text, const char *special) {
    for (; *text; text++) {
        if (strchr(special, *text)) putchar('\\');
        if (*text == '\'') printf("'\\'");
        putchar(*text);
    }
}

static void zsh_meaning(const struct option *option) {
    static const char *const OFFERS[] = {
        [OFFER_NOTHING] = " ", [OFFER_FILES] = "_files", [OFFER_FOLDERS] = "_files -/"};
    putchar('[');
    zsh_text(option->help, "[]:\\");
    putchar(']');
    if (option->type != OPTION_FLAG && offer_for(option) == OFFER_CHOICES) {
        printf(":%s:(", option->name);
        print_choices(option);
        putchar(')');
    } else if (option->type != OPTION_FLAG) {
        putchar(':');
        zsh_text(option->argument, ":\\");
        printf(":%s", OFFERS[offer_for(option)]);
    }
    puts("' \\");
}

static void zsh_option(const struct option *option) {
    bool has_value = option->type != OPTION_FLAG;
    printf("        '%s--%s%s", option->type == OPTION_LIST ? "*" : "", option->name,
           has_value ? "=" : "");
    zsh_meaning(option);
    if (!option->letter) return;
    printf("        '-%c%s", option->letter, has_value ? "+" : "");
    zsh_meaning(option);
}

static void zsh_script(const struct command *const *commands, size_t count) {
    puts("#compdef spx\n\nlocal -a subcommands=(");
    for (size_t i = 0; i < count; i++) {
        printf("    '%s:", commands[i]->name);
        zsh_text(commands[i]->summary, "");
        puts("'");
    }
    puts(")\n"
         "if ((CURRENT == 2)) || [[ $words[2] == help ]]; then\n"
         "    _describe command subcommands\n"
         "    return\n"
         "fi\n"
         "shift words\n"
         "((CURRENT--))\n"
         "case $words[1] in");
    for (size_t i = 0; i < count; i++) {
        printf("%s)\n    _arguments -s -S \\\n", commands[i]->name);
        print_options(commands[i], zsh_option);
        puts("        '*:file:_files' ;;");
    }
    puts("esac");
}

bool completion_print(const char *shell, const struct command *const *commands, size_t count,
                      struct error *error) {
    if (shell && strcmp(shell, "bash") == 0) return bash_script(commands, count), true;
    if (shell && strcmp(shell, "zsh") == 0) return zsh_script(commands, count), true;
    return fail_usage(error, "--completion takes bash or zsh");
}
