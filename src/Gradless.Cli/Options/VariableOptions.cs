using Gradless.Cli.Text;

namespace Gradless.Cli.Options;

/// <summary>Reads the NAME=VALUE options.</summary>
internal static class VariableOptions
{
    /// <summary>The variables of a run: a study's with the command line's changes, or else the command line's own.</summary>
    public static Variable[] Read(Settings settings, Setting point, IReadOnlyList<Variable> fromStudy)
    {
        var variables = new OrderedDictionary<string, Variable>(fromStudy.Select(variable => KeyValuePair.Create(variable.Name, variable)));
        foreach (var (name, value) in Pairs(settings, point, fromStudy.Count > 0 ? variables : null))
        {
            variables[name] = variables.GetValueOrDefault(name, new(name, 0)) with { Start = value.AsNumber() };
        }

        if (variables.Count == 0)
        {
            throw new InputException($"There are no variables. Name each with its value, as in {point.Option} x=1 y=2.");
        }

        foreach (var (name, value) in Pairs(settings, Catalogue.Bounds, variables))
        {
            variables[name] = value.Text.Split(':') is [var lower, var upper]
                ? variables[name] with { Lower = Bound(value, lower, double.NegativeInfinity), Upper = Bound(value, upper, double.PositiveInfinity) }
                : throw value.Error($"is {Wording.Quote(value.Text)}, but it must be LOW:HIGH, where either side may be empty.");
        }

        foreach (var (name, value) in Pairs(settings, Catalogue.TypicalSizes, variables))
        {
            variables[name] = variables[name] with { TypicalSize = value.AsNumber() };
        }

        return [.. variables.Values.Select(variable => variable.Fault() is { } fault ? throw new InputException(fault) : variable)];
    }

    private static double Bound(Given value, string word, double absent) => word.Length == 0 ? absent : value.ReadNumber(word, mayBeInfinite: true);

    private static IEnumerable<(string Name, Given Value)> Pairs(Settings settings, Setting setting, OrderedDictionary<string, Variable>? known)
    {
        if (settings[setting] is not { } given)
        {
            yield break;
        }

        var seen = new HashSet<string>();
        foreach (string word in given.Words)
        {
            if (word.Split('=') is not [{ Length: > 0 } name, var value])
            {
                string hint = word.Contains('=') ? "" : word.StartsWith('-') ? " An option begins with two dashes." : " If that is a program, it goes after --.";
                throw given.Error($"takes {setting.Placeholder.TrimEnd('.')} for each variable, with spaces only between them, but has {Wording.Quote(word)}.{hint}");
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
}
