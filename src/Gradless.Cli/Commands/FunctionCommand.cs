using System.CommandLine;
using Gradless.Cli.Options;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>A command that works on a function: a formula, a study, or a program after <c>--</c>.</summary>
internal abstract class FunctionCommand : ToolCommand
{
    private readonly Argument<string[]> function = new("function")
    {
        HelpName = "formula | study.toml | -- program",
        Description = "A formula in quotes, a study file, or, last of all, -- and a program with {NAME} in its arguments.",
    };

    private readonly Setting point;
    private readonly Setting[] settings;

    protected FunctionCommand(string name, string description, Setting point, Setting[] own)
        : base(name, description)
    {
        this.point = point;
        settings = [point, Catalogue.Bounds, .. own, Catalogue.Noise, Catalogue.Json, .. Catalogue.OfProgram];
        Arguments.Add(function);
        foreach (var setting in settings)
        {
            // Every value is taken as text: the parser's own reading of numbers depends on the locale.
            Options.Add(setting.Kind switch
            {
                SettingKind.Flag => new Option<bool>(setting.Option) { Arity = ArgumentArity.Zero },
                SettingKind.PerVariable => new Option<string[]>(setting.Option) { AllowMultipleArgumentsPerToken = true, HelpName = setting.Placeholder },
                _ => new Option<string[]>(setting.Option) { HelpName = setting.Placeholder },
            });
            Options[^1].Description = setting.Help;
        }
    }

    public override async Task<int> RunAsync(ParseResult parsed, string[]? program, string folder, Terminal terminal)
    {
        var request = ReadRequest(parsed, program, folder);
        using var interruption = new Interruption();
        return await RunAsync(request, terminal, interruption);
    }

    protected abstract Task<int> RunAsync(Request request, Terminal terminal, Interruption interruption);

    private static bool IsStudy(string word) => word.EndsWith(".toml", StringComparison.OrdinalIgnoreCase);

    private Request ReadRequest(ParseResult parsed, string[]? program, string folder)
    {
        var given = ReadSettings(parsed, folder);
        string[] words = [.. parsed.GetResult(function)?.Tokens.Select(token => token.Value) ?? []];
        IReadOnlyList<Variable> declared = [];
        switch (words.Length == 0 && program is null ? Reclaim(given) : words, program)
        {
            case ([], [_, ..]):
                given.Set(Catalogue.Command, new(program, "The program", folder));
                break;
            case ([var file], null) when IsStudy(file):
                var study = new Study(Path.GetFullPath(file, folder), file, Name);
                given.FallBackOn(study.Settings);
                declared = study.Variables;
                break;
            case ([var file], null) when file.AsSpan().ContainsAny('.', '/') && File.Exists(Path.Combine(folder, file)):
                throw new InputException($"{Wording.Quote(file)} is a file, not a formula. A study's name ends in .toml, and a program goes after --.");
            case ([var formula], null):
                given.Set(Catalogue.Formula, new([formula], "The formula", folder));
                break;
            case ([], _):
                throw new InputException($"Give a formula, a study file, or a program after --. For example:\n  {Examples.Split('\n')[0]}");
            case (_, null):
                throw new InputException(
                    $"Expected one formula or study, but found {Wording.Shorten(string.Join(", ", words.Select(Wording.Quote)), 200)}. "
                    + "Put a formula in quotes, and a program after --.");
            default:
                throw new InputException($"There is both {Wording.Quote(words[0])} and a program after --. Give one formula, study or program.");
        }

        // A study may keep its srun options for the days on which it gets --slurm.
        if (given[Catalogue.SrunOption] is { } srunOption && srunOption.Origin == Catalogue.SrunOption.Option && !given.IsOn(Catalogue.Slurm))
        {
            throw srunOption.Error("needs --slurm, without which the program would run on this machine.");
        }

        return new(given, VariableOptions.Read(given, point, declared));
    }

    private Settings ReadSettings(ParseResult parsed, string folder)
    {
        var given = new Settings();
        foreach (var (setting, option) in settings.Zip(Options))
        {
            if (parsed.GetResult(option) is { Implicit: false } result)
            {
                string[] words = setting.Kind == SettingKind.Flag ? [bool.TrueString] : [.. result.Tokens.Select(token => token.Value)];
                given.Set(setting, words.Length == 1 || setting.Kind is SettingKind.List or SettingKind.PerVariable
                    ? new(words, setting.Option, folder)
                    : throw new InputException($"{setting.Option} is given more than once."));
            }
        }

        return given;
    }

    /// <summary>A formula that follows NAME=VALUE words is parsed as one of them. It has no equals sign, so it can be taken back.</summary>
    private string[] Reclaim(Settings given)
    {
        foreach (var setting in settings.Where(setting => setting.Kind == SettingKind.PerVariable))
        {
            if (given[setting] is { Words: [_, .., var last] } list && !last.Contains('='))
            {
                given.Set(setting, list with { Words = [.. list.Words.SkipLast(1)] });
                return [last];
            }
        }

        return [];
    }
}
