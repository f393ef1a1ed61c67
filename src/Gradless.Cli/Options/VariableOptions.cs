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
        var known = fromStudy.Count > 0 ? variables : null;
        Variable Named(string name) => variables.GetValueOrDefault(name, new(name, double.NaN));

        // The values come first, since they say whether a start is a name. The starts still give the variables their order.
        var discrete = new OrderedDictionary<string, Variable>(Pairs(settings[ValueOptions.Values], ValueOptions.Values, known, _ => true)
            .Select(pair => KeyValuePair.Create(pair.Name, ValueOptions.Read(Named(pair.Name), pair.Value))));
        Variable Described(string name) => discrete.GetValueOrDefault(name) ?? Named(name);

        foreach (var (name, value) in Pairs(settings[point], point, known, name => Described(name).ChoiceNames is not null))
        {
            var variable = Described(name);
            variables[name] = variable.ChoiceNames is null ? variable.StartingAt(value.AsNumber()) : variable.StartingAt(value);
            discrete.Remove(name);
        }

        foreach (var (name, variable) in discrete)
        {
            variables[name] = variable;
        }

        foreach (var (name, value) in Pairs(settings[Catalogue.Bounds], Catalogue.Bounds, known))
        {
            var bounded = Bounded(Named(name), value);
            bool mayStart = !double.IsNaN(bounded.Start) || bounded.Values is not null;
            variables[name] = mayStart ? bounded : throw settings[Catalogue.Bounds]!.Error(
                $"names {Wording.Quote(name)}, which is not one of the variables.{Wording.Suggest(name, variables.Keys)} "
                + $"A variable needs its value in {point.Option}, or both bounds.");
        }

        if (variables.Count == 0)
        {
            throw new InputException($"There are no variables. Name each with its value, as in {point.Option} x=1 y=2.");
        }

        foreach (var (name, value) in Pairs(settings[Catalogue.TypicalSizes], Catalogue.TypicalSizes, variables))
        {
            variables[name] = variables[name] with { TypicalSize = value.AsNumber() };
        }

        if (settings[ValueOptions.Integer] is { } integers)
        {
            MakeWhole(variables, integers,
                [.. Pairs(settings[ValueOptions.Values], ValueOptions.Values, known, _ => true).Select(pair => pair.Name)]);
        }

        return [.. variables.Values.Select(variable => Checked(variable, point))];
    }

    private static Variable Checked(Variable variable, Setting point) =>
        variable.Fault() is { } fault && variable.ChoiceNames is null ? throw new InputException(fault)
        : variable.OnItsValues() is { Start: not double.NaN } placed ? placed
        : throw new InputException($"{variable.Name} needs its value in {point.Option}, or both bounds.");

    private static void MakeWhole(OrderedDictionary<string, Variable> variables, Given names, string[] listed)
    {
        foreach (string name in Separator().Split(string.Join(' ', names.Words)).Where(name => name.Length > 0))
        {
            variables[name] = !variables.TryGetValue(name, out var variable) ? throw Unknown(names, name, variables)
                : listed.Contains(name) || variable.ChoiceNames is not null
                    ? throw names.Error($"names {name}, which has other values already.")
                : variable.With(AllowedValues.Integers);
        }
    }

    private static InputException Unknown(Given given, string name, OrderedDictionary<string, Variable> known) =>
        given.Error($"names {Wording.Quote(name)}, which is not one of the variables.{Wording.Suggest(name, known.Keys)}");

    private static Variable Bounded(Variable variable, Given range) => range.Text.Split(':') is [var lower, var upper]
        ? (variable with { Lower = Bound(range, lower, double.NegativeInfinity), Upper = Bound(range, upper, double.PositiveInfinity) })
            .StartingInTheMiddle()
        : throw range.Error($"is {Wording.Quote(range.Text)}, but it must be LOW:HIGH, where either side may be empty.");

    private static double Bound(Given value, string word, double absent) =>
        word.Length == 0 ? absent : value.ReadNumber(word, mayBeInfinite: true);

    /// <summary>The NAME=VALUE words of a setting. A value that may be text keeps its spaces and commas.</summary>
    public static IEnumerable<(string Name, Given Value)> Pairs(
        Given? given, Setting setting, OrderedDictionary<string, Variable>? known, Func<string, bool>? takesText = null)
    {
        if (given is null)
        {
            yield break;
        }

        bool IsText(string pair) => pair.Split('=', 2) is [var name, _] && takesText?.Invoke(name.Trim()) == true;
        string[] Numeric(string text) => Separator().Split(SpacedSign().Replace(text, "$1"));

        var seen = new HashSet<string>();
        string line = string.Join(' ', given.Words);
        string[] parts = BeforeName().Split(line);
        var words = parts.Any(IsText) ? parts.SelectMany(part => IsText(part) ? [part] : Numeric(part)) : Numeric(line);
        foreach (string word in words.Where(word => word.Length > 0))
        {
            if (word.Split('=', IsText(word) ? 2 : 3, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var value])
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
                throw Unknown(given, name, known);
            }

            yield return seen.Add(name)
                ? (name, given with { Words = [value], Origin = $"In {given.Origin}, {name}" })
                : throw given.Error($"gives {Wording.Quote(name)} twice.");
        }
    }

    /// <summary>What stands between a value and the next NAME=.</summary>
    [GeneratedRegex(@"[\s;,]+(?=[^\s;,=]+\s*=)")]
    private static partial Regex BeforeName();

    /// <summary>An equals sign or a colon with its spaces, unless the next pair begins behind them.</summary>
    [GeneratedRegex(@"\s*([=:])(?:\s+(?=[^\s=]+(\s+[^\s=]|\s*$)|[-+\d.]))?")]
    private static partial Regex SpacedSign();

    /// <summary>What parts pairs. A comma before a digit does not: it is a decimal comma, and gets a message.</summary>
    [GeneratedRegex(@"(?:[\s;]|,(?!\d))+")]
    private static partial Regex Separator();
}
