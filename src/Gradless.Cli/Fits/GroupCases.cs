using Gradless.Cli.Programs;
using Gradless.Cli.Tables;
using Gradless.Cli.Text;

namespace Gradless.Cli.Fits;

/// <summary>A program runs once for each group, as it does for a case.</summary>
internal static class GroupCases
{
    /// <summary>A case's placeholders are its copies of the variables, and the columns that have one value in each group.</summary>
    public static CaseTable Of(FitData data)
    {
        var constants = data.Files.Fields.Where(field => field.IsWhole)
            .Select(field => (Field: field, Cells: Array.ConvertAll(data.Groups, group => CellOf(field, group))))
            .Where(each => !each.Cells.Contains(null))
            .SelectMany(each => new[] { each.Field.Name, each.Field.First.FormulaName }.Select(name => (Name: name, each.Cells)))
            .Where(each => each.Name.Length > 0).DistinctBy(each => each.Name).ToArray();
        var rows = data.Groups.Select((group, g) => new CaseRow(
            group.Name,
            constants.ToDictionary(each => each.Name, each => each.Cells[g]!),
            data.Copies.Originals.ToDictionary(name => name, name => data.Copies.IndicesOf(name).First() + g))
        {
            Streamed = [.. data.Copies.VariablesOf(g)],
        });
        return new(rows, data.Files.ShownAs);
    }

    /// <summary>The one value that a column has in a group, which need not be written in every row; or null if it has several.</summary>
    private static string? CellOf(Field field, Group group)
    {
        int[] filled = Array.FindAll(group.Rows, row => !Cell.IsMissing(field.TextAt(row)));
        bool isNumeric = field.IsNumeric(filled) && field.First.Meaning is null;
        string SpellingOf(int row) => field.TextAt(row) is var text && isNumeric
            && !(Numbers.TryRead(text, out double plain) && plain == field.NumberAt(row) && text.All(char.IsAscii))
            ? Numbers.Exact(field.NumberAt(row))
            : text;

        return filled.DistinctBy(row => isNumeric ? Numbers.Exact(field.NumberAt(row)) : field.TextAt(row)).Take(2).ToArray() switch
        {
            [] => field.TextAt(group.Rows[0]) is var text && Group.IsName(text) ? text : "",
            [var only] => SpellingOf(only),
            _ => null,
        };
    }
}
