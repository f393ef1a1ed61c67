using Tomlyn.Syntax;

namespace Gradless.Cli.Options;

/// <summary>Gathers the keys of one variable of a study. They may come in any order, and its values decide how its start is read.</summary>
/// <param name="name">Its name.</param>
/// <param name="first">The entry that first names it.</param>
/// <param name="home">The folder that a table's path starts from.</param>
internal sealed class StudyVariable(string name, TomlEntry first, string home)
{
    private readonly Dictionary<string, TomlEntry> entries = [];

    public static string[] Keys => ["start", "lower", "upper", "typical-size", .. KeysOfValues];

    private static string[] KeysOfValues => ["integer", "step", "values", "table"];

    /// <summary>Takes one of its entries. False if the key is unknown.</summary>
    public bool TryAdd(TomlEntry entry) => entry.Path[2..] switch
    {
        [] => entry.Value is null || entries.TryAdd("start", entry),
        [var key] => Keys.Contains(key) && entries.TryAdd(key, entry),
        _ => false,
    };

    public Variable Build()
    {
        var variable = WithValues(new(name, double.NaN)
        {
            Lower = Number("lower", mayBeInfinite: true) ?? double.NegativeInfinity,
            Upper = Number("upper", mayBeInfinite: true) ?? double.PositiveInfinity,
            TypicalSize = Number("typical-size"),
        });
        variable = !entries.TryGetValue("start", out var start) ? variable.StartingInTheMiddle()
            : variable.ChoiceNames is null ? variable.StartingAt(Number("start")!.Value)
            : variable.StartingAt(start.As(SettingKind.Formula, home));
        return double.IsNaN(variable.Start) && variable.Values is not { IsFinite: true }
            ? throw first.Error($"the variable {name} has no start.")
            : variable.Fault() is { } fault ? throw first.Error(fault)
            : variable;
    }

    private double? Number(string key, bool mayBeInfinite = false) =>
        entries.GetValueOrDefault(key)?.As(SettingKind.Number, home).AsNumber(mayBeInfinite);

    private Variable WithValues(Variable variable) =>
        KeysOfValues.Where(entries.ContainsKey).Select(key => (key, entries[key])).ToArray() switch
        {
            [] => variable,
            [var (one, _), var (other, entry), ..] => throw entry.Error($"{name} has both {one} and {other}. Give its values in one way."),
            [("integer", var entry)] => entry.As(SettingKind.Flag, home).IsOn ? variable.With(AllowedValues.Integers) : variable,
            [("step", var entry)] => variable.With(
                ValueOptions.Steps(
                    entry.As(SettingKind.Number, home), Number("step")!.Value, double.IsFinite(variable.Lower) ? variable.Lower : 0)),
            [("table", var entry)] => ValueOptions.ReadTable(variable, entry.As(SettingKind.Text, home)),
            [(_, { Value: ArraySyntax list } entry)] => variable.With(Listed(entry, list)),
            [var (_, entry)] => ValueOptions.Read(variable, entry.As(SettingKind.Text, home)),
        };

    /// <summary>Texts in a list are names, even if they look like numbers.</summary>
    private AllowedValues Listed(TomlEntry entry, ArraySyntax list)
    {
        if (list.Items.All(item => item.Value is StringValueSyntax) && entry.As(SettingKind.List, home) is var names)
        {
            return ValueOptions.Names(names, names.Words);
        }

        return list.Items.All(item => item.Value is IntegerValueSyntax or FloatValueSyntax)
            ? AllowedValues.Of([.. list.Items.Select(item => (entry with { Value = item.Value }).As(SettingKind.Number, home).AsNumber())])
            : throw entry.Error("values must be all numbers, or all names in quotes.");
    }
}
