using Gradless.Cli.Text;

namespace Gradless.Cli.Formulas;

/// <summary>
/// What formulas and placeholders may say of the variables that are choices: <c>section.area</c>, <c>alloy = "steel"</c>,
/// and, in a placeholder alone, a name or a column of text. A choice's own value is an index, which no formula may use.
/// </summary>
internal sealed class ChoiceFormulas(IReadOnlyList<Variable> variables)
{
    private readonly Dictionary<string, (int Index, ChoiceValues Rows)> choices = variables.Index()
        .Where(each => each.Item.ChoiceNames is not null)
        .ToDictionary(each => each.Item.Name, each => (each.Index, (ChoiceValues)each.Item.Values!));

    private readonly SortedSet<string> used = new(StringComparer.Ordinal);

    /// <summary>The formula of a numeric column or of a test of text; null if the name is of no choice.</summary>
    /// <exception cref="InputException">The name stands for text, or for a column with an empty cell.</exception>
    public Formula? Supply(string name)
    {
        if (CompoundName.AsTest(name) is var (subject, text) && TextOf(subject) is var (variable, cells))
        {
            return cells.Contains(text)
                ? LookUp(variable, name, cells.Select(cell => cell == text ? 1.0 : 0))
                : throw new InputException($"{subject} is never {Wording.Quote(text)}.{Wording.Suggest(text, cells)}");
        }

        if (ColumnOf(name) is var (index, rows, column) && Array.IndexOf([.. rows.ColumnNames], column) is >= 0 and int place)
        {
            used.Add(name);
            return Array.FindIndex(rows.Rows, row => double.IsNaN(row[place])) is >= 0 and int empty
                ? throw new InputException(
                    $"{name} has no value in the row {Wording.Quote(rows.Names![empty])}. Fill it in, or delete the row.")
                : LookUp(index, name, rows.Rows.Select(row => row[place]));
        }

        return TextOf(name) is var (_, texts)
            ? throw new InputException(
                $"{name} is text, such as {Wording.Quote(texts.FirstOrDefault(cell => !Numbers.TryRead(cell, out _)) ?? texts[0])}, "
                + $"and a formula needs a number. Test it, as in if({name} = \"{Wording.Printable(texts[0])}\", 1, 0), "
                + $"or give it to a program as {{{name}}}.{NumericColumns(name)}")
            : null;
    }

    /// <summary>The variable that decides a choice's name or a column of text, and the text for each of its values; or null.</summary>
    public (int Variable, IReadOnlyList<string> Cells)? TextOf(string name)
    {
        if (choices.TryGetValue(name, out var choice))
        {
            return (choice.Index, choice.Rows.Names!);
        }

        if (ColumnOf(name) is var (index, rows, column) && rows.TextColumns.FirstOrDefault(each => each.Name == column).Cells is { } cells)
        {
            used.Add(name);
            return (index, cells);
        }

        return null;
    }

    /// <summary>Why a name such as <c>section.aera</c> has no value; null if it does not begin with a choice's name.</summary>
    public string? WhyNoColumn(string name) => ColumnOf(name) is var (index, rows, column)
        ? $"{variables[index].Name} has no column {Wording.Quote(column)}.{Wording.Suggest(column, rows.ColumnNames)}"
            + NumericColumns(variables[index].Name)
        : null;

    /// <summary>
    /// All that has been asked of each alternative of a variable, by which a journal knows it: its name, and the cells in use.
    /// </summary>
    public string[] FactsOf(int variable)
    {
        var rows = choices[variables[variable].Name].Rows;
        string[] columns = [.. used.Where(name => ColumnOf(name)?.Variable == variable)];
        return [.. rows.Names!.Select((_, row) => string.Join(", ", columns.Select(name => $"{name} = {Cell(name, row)}")))];

        string Cell(string name, int row) =>
            TextOf(name)?.Cells[row] ?? Numbers.Exact(rows.Rows[row][Array.IndexOf([.. rows.ColumnNames], ColumnOf(name)!.Value.Column)]);
    }

    /// <summary>Capitals matter only where two columns differ in nothing else.</summary>
    private static string Spelt(string column, ChoiceValues rows) =>
        rows.ColumnNames.Concat(rows.TextColumns.Select(each => each.Name))
            .Where(name => name.Equals(column, StringComparison.OrdinalIgnoreCase)).ToArray() is [var only] ? only : column;

    private static Formula LookUp(int variable, string name, IEnumerable<double> values) =>
        Formula.OfVariable(variable, name).LookUp([.. values.Select((value, row) => ((double)row, value))]);

    private (int Variable, ChoiceValues Rows, string Column)? ColumnOf(string name) =>
        name.LastIndexOf('.') is > 0 and int dot && variables.All(each => each.Name != name)
            && choices.TryGetValue(name[..dot], out var choice)
            ? (choice.Index, choice.Rows, Spelt(name[(dot + 1)..], choice.Rows))
            : null;

    private string NumericColumns(string name) => choices.GetValueOrDefault(name).Rows?.ColumnNames is [_, ..] columns
        ? $" Its numbers are {Wording.List(columns.Select(column => $"{name}.{column}"))}."
        : "";
}
