using System.Text;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Programs;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands;

/// <summary>What the user asks of <c>minimize</c> or <c>derive</c>: a function, its variables and the settings, all checked.</summary>
internal sealed class Request
{
    private const int MostWorkers = 10_000;

    public Request(Settings settings, Variable[] variables)
    {
        Settings = settings;
        Variables = variables;
        Names = [.. variables.Select(variable => variable.Name)];
        Start = [.. variables.Select(variable => variable.Start)];
        Workers = settings[Catalogue.Workers]?.AsCount(most: MostWorkers) ?? 1;
        if (settings[Catalogue.Formula] is not { } formula)
        {
            Program = ProgramOptions.Read(settings, settings[Catalogue.Command]!, Names);
        }
        else if (Array.Find(Catalogue.OfProgram, setting => setting != Catalogue.Workers && settings.Has(setting)) is { } misplaced)
        {
            throw settings[misplaced]!.Error("is for a program, not for a formula. A program goes after --, at the end of the command.");
        }
        else
        {
            Formula = Formula.Parse(formula.Text, new(Names));
        }
    }

    public Settings Settings { get; }

    public Variable[] Variables { get; }

    public string[] Names { get; }

    public double[] Start { get; }

    public int Workers { get; }

    /// <summary>The function, unless it is a <see cref="Program"/>.</summary>
    public Formula? Formula { get; }

    public ProgramSpec? Program { get; }

    public Basis Basis => Settings[Catalogue.Basis]?.AsChoice(
        ("coordinate", Basis.Coordinate), ("regular", Basis.Regular), ("coordinate-minimal", Basis.CoordinateMinimal), ("regular-minimal", Basis.RegularMinimal))
        ?? Basis.Coordinate;

    /// <summary>Fills in the options that both commands have, apart from the journal.</summary>
    public T WithSharedOptions<T>(T options)
        where T : RunOptions
    {
        RunOptions shared = options;
        return (T)(shared with
        {
            MaxEvaluations = Settings[Catalogue.MaxEvaluations]?.AsCount() ?? options.MaxEvaluations,
            MaxParallelism = Workers,
            Lower = [.. Variables.Select(variable => variable.Lower)],
            Upper = [.. Variables.Select(variable => variable.Upper)],
            Noise = Settings[Catalogue.Noise]?.AsNumber(),
        });
    }

    /// <summary>The text by which a journal knows the function.</summary>
    public string Identity()
    {
        const int longest = 500;
        string text = Program?.Identity() ?? string.Join(' ', Settings[Catalogue.Formula]!.Text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        return text.Length <= longest ? text : $"{Wording.Shorten(text, longest)} {Wording.Digest(Encoding.UTF8.GetBytes(text))}";
    }
}
