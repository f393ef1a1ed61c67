using System.Text;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Outputs;
using Gradless.Cli.Problems;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>What the user asks of a command: a function, its variables, outputs and limits, and the settings, all checked.</summary>
internal sealed class Request
{
    private const int MostWorkers = 10_000;

    /// <param name="settings">The settings.</param>
    /// <param name="variables">The variables.</param>
    /// <param name="outputs">The declared outputs.</param>
    /// <param name="columns">The data that formulas may name.</param>
    /// <param name="cases">The cases.</param>
    /// <param name="supplied">Gives the formulas of further names, for formulas and placeholders alike.</param>
    public Request(
        Settings settings,
        Variable[] variables,
        OutputOptions outputs,
        IColumns? columns,
        CaseTable? cases = null,
        Func<string, Formula?>? supplied = null)
    {
        (Settings, Cases, Columns) = (settings, cases, new AllColumns(new CaseSpreading(), columns, cases));
        Names = [.. variables.Select(variable => variable.Name)];
        Workers = settings[Catalogue.Workers]?.AsCount(most: MostWorkers) ?? 1;
        outputs.Read(settings[Catalogue.Read]);
        if (settings[Catalogue.Command] is { Words.Count: > 0 } command)
        {
            var choices = new ChoiceFormulas(variables);
            Programs = Array.ConvertAll<CaseRow?, (ProgramSpec, CommandTemplate)>(cases?.Rows ?? [null!], row =>
            {
                var scope = new Scope(Names) { Definitions = outputs.Definitions, Choices = choices, Supplied = name => Supply(name, row) };
                var spec = ProgramOptions.Read(settings, command, scope, outputs) with { Case = row };
                return (spec, new(spec));
            });
        }
        else if (Array.Find(Catalogue.OfProgram, setting => setting != Catalogue.Workers && settings.Has(setting)) is { } misplaced)
        {
            throw settings[misplaced]!.Error("is for a program, not for a formula. A program goes after --, at the end of the command.");
        }
        else if (outputs.Names.FirstOrDefault() is { } output)
        {
            throw new InputException($"The output {output} is read from a program, but the study has no command under [program].");
        }

        Scope = new(Names)
        {
            Definitions = outputs.Definitions,
            Choices = new(variables),
            Columns = columns,
            Outputs = Program is null && !outputs.AreInTable ? null : outputs.Names,
            Supplied = name => supplied?.Invoke(name) ?? cases?.Supply(name, Scope!),
        };
        CaseChecks.Require(this, outputs);
        if (outputs.Names.Concat(outputs.Definitions.Keys).FirstOrDefault(name => Scope.IndexOf(name) is not null || Scope.IsColumn(name))
            is { } twice)
        {
            throw new InputException(
                $"{twice} is both an output and {(Scope.IsColumn(twice) ? "a column of the data" : "a variable")}. Rename one.");
        }

        Constraints = ReadConstraints();
        OwnFormulas = [.. outputs.Definitions.Keys.Select(Scope.Definition), .. Constraints.SelectMany(constraint => constraint.Formulas)];
        TypedStart = [.. variables.Select(variable => variable.Start)];
        Variables = FormatGrid.Apply(Placeholders, variables, mayBeDiscrete: settings[Catalogue.Method]?.Text is null or "adaptive");
        Start = [.. Variables.Select(variable => variable.Start)];

        Formula? Supply(string name, CaseRow? row) =>
            (name == CaseRow.OwnName && Names.Contains(name) ? null : row?.Supply(name)) ?? supplied?.Invoke(name);
    }

    public Settings Settings { get; }

    /// <summary>The variables, as the program will see them.</summary>
    public Variable[] Variables { get; }

    public string[] Names { get; }

    /// <summary>The start, as the program will see it.</summary>
    public double[] Start { get; }

    /// <summary>The start, as the user wrote it.</summary>
    public double[] TypedStart { get; }

    public int Workers { get; }

    /// <summary>What the names in the user's formulas stand for.</summary>
    public Scope Scope { get; }

    /// <summary>The formula, which each command reads in its own way; null if a program's one value is meant.</summary>
    public Given? FormulaText => Settings[Catalogue.Formula];

    public Constraint[] Constraints { get; }

    /// <summary>The formulas of the limits and of the defined outputs.</summary>
    public Formula[] OwnFormulas { get; }

    /// <summary>The columns and outputs that <see cref="OwnFormulas"/> use.</summary>
    public IEnumerable<string> UsedNames => OwnFormulas.SelectMany(formula => formula.UsedNames).Distinct();

    public Pages.Units Units { get; set; } = new([]);

    public CaseTable? Cases { get; }

    /// <summary>The columns of the data and of the cases.</summary>
    public IColumns Columns { get; }

    /// <summary>The program as each case fills it in; or the one program; or none.</summary>
    public (ProgramSpec Spec, CommandTemplate Command)[] Programs { get; } = [];

    /// <summary>The first of <see cref="Programs"/>. The others differ only in their placeholders.</summary>
    public ProgramSpec? Program => Programs.FirstOrDefault().Spec;

    public CommandTemplate? Command => Programs.FirstOrDefault().Command;

    public IEnumerable<Placeholder> Placeholders => Programs.SelectMany(each => each.Command.Placeholders);

    public Basis Basis => Settings[Catalogue.Basis]?.AsChoice(
        ("coordinate", Basis.Coordinate),
        ("regular", Basis.Regular),
        ("coordinate-minimal", Basis.CoordinateMinimal),
        ("regular-minimal", Basis.RegularMinimal)) ?? Basis.Coordinate;

    /// <summary>The formula, or else the one value of the program.</summary>
    public Formula ReadObjective()
    {
        if (FormulaText is { } text)
        {
            return Formula.Parse(text.Text, Scope);
        }

        return Program!.Declared is [var first, ..] && Program.Pattern is null && Constraints.Length == 0
            ? throw new InputException(
                $"There are outputs, but no formula to say what is wanted of them. Give one, such as \"{first.Name}\".")
            : Formula.Named(OutputRule.Unnamed);
    }

    /// <summary>Fills in the options that all commands have, apart from the journal.</summary>
    public T WithSharedOptions<T>(T options)
        where T : RunOptions
    {
        RunOptions shared = options;
        return (T)(shared with
        {
            MaxEvaluations = Settings[Catalogue.MaxEvaluations]?.AsCount() ?? options.MaxEvaluations,
            MaxParallelism = Workers,
            TimeLimit = Settings[Catalogue.MaxTime]?.AsDuration(),
            Variables = Variables,
            Noise = Settings[Catalogue.Noise]?.AsNumber(),
        });
    }

    /// <summary>Blames the user's setting for an option that the library has refused. Their names differ only in spelling.</summary>
    public InputException Refusal(ArgumentException error)
    {
        string option = error.ParamName ?? "";
        string name = option == nameof(DerivativeOptions.FullHessian) ? Catalogue.Hessian.Name : Wording.Kebab(option);
        return Require.RuleOf(error) is { } rule && Settings.Named(name) is { } given
            ? given.Error($"is {(given.IsOn ? "given" : given.Text)}, but {Wording.WithNames(rule, Names)}.")
            : new(Wording.WithNames(error.Message, Names));
    }

    /// <summary>
    /// The text by which a journal knows what it records: a program's outputs, whatever is made of them, or a formula's value.
    /// </summary>
    /// <param name="more">What else decides a formula's value.</param>
    public string Identity(string? more)
    {
        const int longest = 500;
        string text = Program?.Identity() ?? string.Join("; ", Scope.Definitions.Select(each => $"{each.Key} = {each.Value}")
            .Prepend(string.Join(' ', (FormulaText?.Text ?? "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)))
            .Append(more)
            .Concat(Cases?.Rows.Select(row => $"case {row.Name} {string.Join(' ', row.Cells)}") ?? [])
            .OfType<string>());
        return text.Length <= longest ? text : $"{Wording.Shorten(text, longest)} {Wording.Digest(Encoding.UTF8.GetBytes(text))}";
    }

    private Constraint[] ReadConstraints()
    {
        var (limits, given) = (Settings[Catalogue.SubjectTo], Settings[Catalogue.EqualityTolerance]);
        double? tolerance = given?.AsNumber() is not < 0 and var level
            ? level
            : throw given!.Error($"is {given.Text}, but it must not be negative.");
        Constraint[] constraints =
            [.. limits?.Words.Select(text => Constraint.Parse(text, limits, Scope) with { Tolerance = tolerance }) ?? []];
        return given?.Origin == Catalogue.EqualityTolerance.Option && !constraints.Any(constraint => constraint.IsEquality)
            ? throw given.Error("is for a limit with =, and there is none.")
            : constraints;
    }
}
