using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Gradless.Cli.Commands.Explorations;
using Gradless.Cli.Commands.Tradeoffs;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>The command line as a whole: finds the subcommand, gives help, and turns bad input into one message.</summary>
internal static class Tool
{
    private const string ExitCodes = """
        0  converged, or derivatives estimated      3    stopped early; the best point is printed
        1  no usable result, or no feasible point   130  interrupted; the best point is printed
        2  bad input, and nothing was run           143  terminated; the best point is printed
        """;

    public static async Task<int> RunAsync(string[] arguments, string folder, Terminal terminal)
    {
        // What follows -- is the program's, whatever it looks like.
        int split = Array.IndexOf(arguments, "--");
        string[] own = Spellings.Usual(split < 0 ? arguments : arguments[..split]);
        var root = CreateCommands();
        bool wantsHelp = arguments is [] or ["help", ..];
        var parsed = root.Parse(
            wantsHelp ? [.. own.Skip(1), "--help"] : own, new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Action is not (null or ParseErrorAction))
            {
                await ShowHelpOrVersionAsync(parsed, terminal.Output);
                return arguments.Length == 0 ? ExitCode.BadInput : ExitCode.Success;
            }

            return await Recognise(parsed, own).RunAsync(parsed, split < 0 ? null : arguments[(split + 1)..], folder, terminal);
        }
        catch (InputException error)
        {
            terminal.Error(error.Message);
            return ExitCode.BadInput;
        }
        catch (IOException error)
        {
            terminal.Error($"Cannot print the result: {error.Message}");
            return ExitCode.NoResult;
        }
    }

    private static Command CreateCommands()
    {
        FunctionCommand[] searches = [new MinimizeCommand(maximize: false), new MinimizeCommand(maximize: true), new FitCommand()];
        FunctionCommand[] others =
        [
            new TradeoffCommand(), new DeriveCommand(), new SweepCommand(), new SensitivityCommand(), new ToleranceCommand(),
            new SuggestCommand(),
        ];
        var root = new Command("gradless", "Minimises, fits and differentiates black-box functions, from their values alone.")
        {
            new HelpOption { Recursive = true }, new VersionOption(), new LicensesOption(),
        };
        Command[] commands =
        [
            .. searches,
            .. others,
            new CheckCommand([.. searches.Concat(others).SelectMany(each => each.Own).DistinctBy(each => each.Name)]),
            new ReportCommand(),
        ];
        Array.ForEach(commands, root.Add);
        return root;
    }

    private static async Task ShowHelpOrVersionAsync(ParseResult parsed, TextWriter output)
    {
        var command = parsed.CommandResult.Command;
        string examples = (command as ToolCommand)?.Examples
            ?? string.Join('\n', command.Subcommands.Cast<ToolCommand>().Select(each => each.Examples.Split('\n')[0]));
        bool isHelp = parsed.Action is HelpAction;
        await output.WriteAsync(isHelp ? $"Examples:\n{Wording.Indent(examples)}\n\n".ReplaceLineEndings() : "");
        await parsed.InvokeAsync(new() { Output = output, ProcessTerminationTimeout = null });
        await output.WriteAsync(isHelp ? $"Exit codes:\n{Wording.Indent(ExitCodes)}\n".ReplaceLineEndings() : "");
    }

    private static ToolCommand Recognise(ParseResult parsed, string[] arguments)
    {
        if (parsed.CommandResult.Command is not ToolCommand command)
        {
            string[] names = [.. parsed.CommandResult.Command.Subcommands.Select(each => each.Name)];
            string first = arguments.FirstOrDefault() ?? "--";
            throw new InputException(
                $"{Wording.Quote(first)} is not a command: those are {string.Join(", ", names)}.{Hint(first, names, "gradless")}");
        }

        // The parser would take a misspelt option for a formula, since a formula may begin with a minus sign.
        string[] options = [.. command.Options.Select(option => option.Name)];
        foreach (var (before, word) in arguments.Zip(arguments.Skip(1)))
        {
            string name = word.Split('=', ':')[0];
            if (name is ['-', '-', _, _, ..] && name.All(c => char.IsAsciiLetter(c) || c is '-' or '_') && !options.Contains(name)
                && before != "--srun-option")
            {
                string caller = $"gradless {command.Name}";
                throw new InputException($"{caller} has no option {Wording.Quote(name)}.{Hint(name, options, caller)}");
            }
        }

        return parsed.Errors is [var error, ..] ? throw new InputException(error.Message) : command;
    }

    private static string Hint(string word, string[] known, string caller) =>
        Wording.Suggest(word, known) is { Length: > 0 } nearest ? nearest : $" See {caller} --help.";
}
