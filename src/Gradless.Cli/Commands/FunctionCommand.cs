using System.CommandLine;
using Gradless.Cli.Fits;
using Gradless.Cli.Options;
using Gradless.Cli.Programs;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>
/// A command that works on a function: a formula, a study, a program after <c>--</c>, or a formula in the outputs of either.
/// </summary>
internal abstract class FunctionCommand : ToolCommand
{
    private readonly Argument<string[]> function = new("function")
    {
        HelpName = "formula | study.toml | -- program",
        Description = "A formula in quotes, a study file, or, last of all, -- and a program with {NAME} in its arguments. "
            + "With a program, a formula's other names are its outputs.",
    };

    private readonly Setting point;
    private readonly Setting[] settings;

    /// <param name="name">The command's name, which is also that of its table in a study.</param>
    /// <param name="description">Its line in the help.</param>
    /// <param name="point">The setting that gives the variables.</param>
    /// <param name="own">Its settings, apart from those that every such command has.</param>
    /// <param name="ignored">Settings that it takes in silence, and leaves out of its help.</param>
    protected FunctionCommand(string name, string description, Setting point, Setting[] own, Setting[]? ignored = null)
        : base(name, description)
    {
        this.point = point;
        Own = own;
        Setting[] shown = [point, Catalogue.Bounds, .. own, Catalogue.Cases, Catalogue.Noise, Catalogue.Json, .. Catalogue.OfProgram];
        settings = [.. shown.Union(ignored ?? [])];
        Arguments.Add(function);
        foreach (var setting in settings)
        {
            // Every value is taken as text: the parser's own reading of numbers depends on the locale.
            Options.Add(setting.Kind switch
            {
                SettingKind.Flag => new Option<bool>(setting.Option) { Arity = ArgumentArity.Zero },
                _ => new Option<string[]>(setting.Option)
                {
                    AllowMultipleArgumentsPerToken = setting.Kind == SettingKind.PerVariable || setting.TakesSeveral,
                    HelpName = setting.Placeholder,
                },
            });
            (Options[^1].Description, Options[^1].Hidden) = (setting.Help, !shown.Contains(setting));
        }
    }

    public Setting[] Own { get; }

    /// <summary>Whether its formula may have an equals sign.</summary>
    protected virtual bool TakesEquation => false;

    /// <summary>Whether its formulas may name the columns of --data.</summary>
    protected virtual bool TakesData => false;

    /// <summary>Whether it needs a formula or a program, and cannot do with constraints alone.</summary>
    protected virtual bool NeedsFunction => true;

    /// <summary>Whether a study has a table of its name.</summary>
    protected virtual bool HasTable => true;

    public override async Task<int> RunAsync(ParseResult parsed, string[]? program, string folder, Terminal terminal)
    {
        var request = ReadRequest(parsed, program, folder);
        using var interruption = new Interruption();
        await using var run = new Run(request, terminal, interruption);
        return await RunAsync(run);
    }

    protected abstract Task<int> RunAsync(Run run);

    /// <summary>Puts its request together. Groups in the data add copies of variables, and a case for each group.</summary>
    protected virtual Request Build(Settings given, Variable[] variables, OutputOptions outputs, CaseTable? cases)
    {
        var data = TakesData ? FitData.Read(given, variables) : null;
        if (data is { IsGrouped: true } && cases is not null)
        {
            throw new InputException("There are both cases and groups. Each group is a case already: put the cases' columns in the data.");
        }

        cases ??= data is { IsGrouped: true } && given.Has(Catalogue.Command) ? GroupCases.Of(data) : null;
        return new(given, data?.Copies.Variables ?? variables, outputs, data, cases, data is null ? null : data.Copies.ListOf);
    }

    /// <summary>The tables of a study that count for it, the first before the others.</summary>
    protected virtual string[] TablesIn(Study study) => [Name];

    private Request ReadRequest(ParseResult parsed, string[]? program, string folder)
    {
        var given = ReadSettings(parsed, folder);
        var loose = new LooseWords(settings, point, folder);
        string[] words = [.. parsed.GetResult(function)?.Tokens.Select(token => token.Value) ?? []];
        words = words.Length == 0 ? loose.Reclaim(given, TakesEquation) : words;
        if (program is [] || (words.Length == 0 && program is null && NeedsFunction))
        {
            throw new InputException($"Give a formula, a study file, or a program after --. For example:\n  {Examples.Split('\n')[0]}");
        }

        var (file, formula) = loose.Sort(words, hasProgram: program is not null);
        if (program is not null)
        {
            given.Set(Catalogue.Command, file is null
                ? new(program, "The program", folder)
                : throw new InputException($"There is both {Wording.Quote(file)} and a program after --. A study names its own program."));
        }

        if (formula is not null)
        {
            given.Set(Catalogue.Formula, formula);
        }

        var study = file is null ? null : ReadStudy(file, folder, given);

        // A study may keep its srun options for the days on which it gets --slurm.
        if (given[Catalogue.SrunOption] is { } srunOption && srunOption.Origin == Catalogue.SrunOption.Option
            && !given.IsOn(Catalogue.Slurm))
        {
            throw srunOption.Error("needs --slurm, without which the program would run on this machine.");
        }

        var variables = VariableOptions.Read(given, point, JournalPoint.Apply(given, point, study?.Variables ?? []));
        var request = Build(given, variables, study?.Outputs ?? new(), (study?.Cases ?? new()).Table(given));
        request.Units = new(study?.Units ?? []);
        return request;
    }

    private Study ReadStudy(string file, string folder, Settings given)
    {
        var tables = Parents.OfType<Command>().SelectMany(root => root.Subcommands).OfType<FunctionCommand>()
            .Where(command => command.HasTable)
            .Select(command => KeyValuePair.Create(command.Name, Array.FindAll(command.Own, each => each.Kind != SettingKind.PerVariable)));
        var study = new Study(Path.GetFullPath(file, folder), file, tables);
        given.FallBackOn(study.SettingsFor(TablesIn(study)).Only([Catalogue.Formula, Catalogue.Command, .. settings]));
        return given.Has(Catalogue.Formula) || given.Has(Catalogue.Command) || !NeedsFunction
            ? study
            : throw new InputException($"{file} must have either a formula, or a command under [program], or both.");
    }

    private Settings ReadSettings(ParseResult parsed, string folder)
    {
        var given = new Settings();
        foreach (var (setting, option) in settings.Zip(Options))
        {
            if (parsed.GetResult(option) is { Implicit: false } result)
            {
                string[] words = setting.Kind == SettingKind.Flag ? [bool.TrueString] : [.. result.Tokens.Select(token => token.Value)];
                given.Set(setting, words.Length == 1 || (words.Length > 1 && setting.Kind is SettingKind.List or SettingKind.PerVariable)
                    ? new(words, setting.Option, folder)
                    : throw new InputException($"{setting.Option} {(words.Length == 0 ? "needs a value" : "is given more than once")}."));
            }
        }

        return given;
    }
}
