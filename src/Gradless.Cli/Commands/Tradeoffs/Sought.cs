using System.Globalization;
using System.Text.RegularExpressions;
using Gradless.Cli.Formulas;
using Gradless.Cli.Options;
using Gradless.Cli.Problems;
using Gradless.Cli.Text;

namespace Gradless.Cli.Commands.Tradeoffs;

/// <summary>One objective of a trade-off, as the user wrote it.</summary>
internal sealed partial record Sought(Formula Formula, string Text, bool IsMaximized)
{
    public static readonly Setting Minimize = new("minimize", SettingKind.List, "FORMULA", "An objective to make low. May be repeated.");
    public static readonly Setting Maximize = new("maximize", SettingKind.List, "FORMULA", "An objective to make high. May be repeated.");

    /// <summary>The objectives in the order in which they were given: a study's first, and then those of the command line.</summary>
    /// <param name="request">The request.</param>
    /// <param name="typed">The options of the command line, in their order.</param>
    public static Sought[] Read(Request request, string[] typed)
    {
        // A study's own formula is for the commands that take one.
        if (request.FormulaText is { } formula && LineOf(formula) is null)
        {
            throw new InputException($"Say which way {Wording.Quote(formula.Text)} is better: put --minimize or --maximize before it. "
                + "Each objective has an option of its own.");
        }

        Sought[] all =
        [
            .. from setting in new[] { Minimize, Maximize }
               let given = request.Settings[setting]
               let places = typed.Index().Where(option => option.Item == setting.Option).Select(option => option.Index).ToArray()
               from word in (given?.Words ?? []).Index()
               orderby places.Length > 0, places.Length > 0 ? places.ElementAtOrDefault(word.Index) : LineOf(given)
               let text = string.Join(' ', word.Item.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
               select new Sought(Formula.Parse(word.Item, request.Scope), text, setting == Maximize),
        ];
        return all.Length is < 2 or > 4
                ? throw new InputException($"A trade-off takes two to four objectives, and there {(all.Length == 1 ? "is" : "are")} "
                    + $"{all.Length}. Give each with --minimize or --maximize, or as minimize and maximize under [tradeoff] in a study."
                    + (all.Length > 4 ? " Make the others constraints." : ""))
            : Array.Find(all, each => each.Formula.Constant is not null) is { } constant
                ? throw new InputException($"The objective {Wording.Quote(constant.Text)} depends on no variable or output.")
            : all;
    }

    public Criterion CriterionOf(int terms) => IsMaximized ? Criterion.Maximize(terms) : Criterion.Minimize(terms);

    /// <summary>The smooth formulas of whose numbers it is the worst. The run must have been prepared.</summary>
    public Formula[] TermsIn(Run run)
    {
        var whole = MinimizeCommand.InTheWorstCase(Formula, IsMaximized, run);
        return run.Bind(whole).Length is > 1 and int length
            ? throw new InputException($"{Wording.Quote(Text)} is a list of {length} numbers, and an objective must be one. "
                + "Reduce it with sum, mean, min or max.")
            : new Extremes(offset => offset.Constant is not null).Split(whole, largest: !IsMaximized) is { } branches
                ? [.. branches.SelectMany(branch => branch.Signed)]
                : [whole];
    }

    private static int? LineOf(Given given) =>
        Line().Match(given.Origin) is { Success: true } line ? int.Parse(line.Groups[1].ValueSpan, CultureInfo.InvariantCulture) : null;

    [GeneratedRegex(@", line ([0-9]+): [^:]*$")]
    private static partial Regex Line();
}
