using System.Text.RegularExpressions;
using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>Reads the NAME=VALUE options.</summary>
internal static partial class VariableOptions
{
    /// <summary>The variables of a run: a study's with the command line's changes, or else the command line's own.</summary>
    public static Variable[] Read(Settings settings, Setting point, IReadOnlyList<Variable> fromStudy)
    {
        var variables = new OrderedDictionary<string, Variable>(fromStudy.Select(variable => KeyValuePair.Create(variable.Name, variable)));
        foreach (var (name, value) in Pairs(settings, point, fromStudy.Count > 0 ? variables : null))
        {
            variables[name] = variables.GetValueOrDefault(name, new(name, 0)).StartingAt(value.AsNumber());
        }

        foreach (var (name, value) in Pairs(settings, Catalogue.Bounds, fromStudy.Count > 0 ? variables : null))
        {
            var bounded = Bounded(variables.GetValueOrDefault(name, new(name, double.NaN)), value);
            variables[name] = !double.IsNaN(bounded.Start) ? bounded : throw settings[Catalogue.Bounds]!.Error(
                $"names {Wording.Quote(name)}, which is not one of the variables.{Wording.Suggest(name, variables.Keys)} "
                + $"A variable needs its value in {point.Option}, or both bounds.");
        }

        if (variables.Count == 0)
        {
            throw new InputException($"There are no variables. Name each with its value, as in {point.Option} x=1 y=2.");
        }

        foreach (var (name, value) in Pairs(settings, Catalogue.TypicalSizes, variables))
        {
            variables[name] = variables[name] with { TypicalSize = value.AsNumber() };
        }

        return [.. variables.Values.Select(variable => variable.Fault() is { } fault ? throw new InputException(fault) : variable)];
    }

    private static Variable Bounded(Variable variable, Given range) => range.Text.Split(':') is [var lower, var upper]
        ? (variable with { Lower = Bound(range, lower, double.NegativeInfinity), Upper = Bound(range, upper, double.PositiveInfinity) })
            .StartingInTheMiddle()
        : throw range.Error($"is {Wording.Quote(range.Text)}, but it must be LOW:HIGH, where either side may be empty.");

    private static double Bound(Given value, string word, double absent) =>
        word.Length == 0 ? absent : value.ReadNumber(word, mayBeInfinite: true);

    private static IEnumerable<(string Name, Given Value)> Pairs(
        Settings settings, Setting setting, OrderedDictionary<string, Variable>? known)
    {
        if (settings[setting] is not { } given)
        {
            yield break;
        }

        var seen = new HashSet<string>();
        foreach (string word in Separator().Split(SpacedSign().Replace(string.Join(' ', given.Words), "$1")).Where(word => word.Length > 0))
        {
            if (word.Split('=') is not [{ Length: > 0 } name, var value])
            {
                string hint = word.Contains('=') ? ""
                    : word.StartsWith('-') ? " An option begins with two dashes." : " If that is a program, it goes after --.";
                throw given.Error($"takes {setting.Placeholder.TrimEnd('.')} for each variable, but has {Wording.Quote(word)}.{hint}");
            }

            if (!Variable.IsName(name))
            {
                throw new InputException(Variable.NameRule(name));
            }

            if (known?.ContainsKey(name) == false)
            {
                throw given.Error($"names {Wording.Quote(name)}, which is not one of the variables.{Wording.Suggest(name, known.Keys)}");
            }

            yield return seen.Add(name)
                ? (name, given with { Words = [value], Origin = $"In {given.Origin}, {name}" })
                : throw given.Error($"gives {Wording.Quote(name)} twice.");
        }
    }

    /// <summary>An equals sign or a colon with its spaces, unless the next pair begins behind them.</summary>
    [GeneratedRegex(@"\s*([=:])(?:\s+(?=[^\s=]+(\s+[^\s=]|\s*$)|[-+\d.]))?")]
    private static partial Regex SpacedSign();

    /// <summary>What parts pairs. A comma before a digit does not: it is a decimal comma, and gets a message.</summary>
    [GeneratedRegex(@"(?:[\s;]|,(?!\d))+")]
    private static partial Regex Separator();
}
