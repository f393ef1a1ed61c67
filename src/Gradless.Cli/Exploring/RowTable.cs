using System.Text.Json;
using Gradless.Cli.Options;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <summary>An exploration's points with their outputs, for the terminal, a page, JSON or CSV.</summary>
internal sealed class RowTable(IReadOnlyList<Variable> variables, Measures measures, IReadOnlyList<RecordedEvaluation> rows)
{
    /// <summary>A longer list would not fit a screen. JSON and CSV have all of it.</summary>
    private const int LongestListShown = 6;

    public IReadOnlyList<Variable> Variables => variables;

    public Measures Measures => measures;

    public IReadOnlyList<RecordedEvaluation> Rows => rows;

    /// <summary>The numbers that are shown: the value, unless it is just an output, and the outputs.</summary>
    public (string Name, int Offset)[] Shown { get; } =
    [
        .. measures.Outputs.Prepend(measures.Value).OfType<Measure>().DistinctBy(each => each.Name)
            .Where(each => each.Length <= LongestListShown).SelectMany(each => each.Elements),
    ];

    private bool IsConstrained => measures.Constraints.Count > 0;

    /// <summary>The headings, and then a line for each row.</summary>
    public IEnumerable<string[]> Cells()
    {
        yield return [.. variables.Select(each => each.Name), .. Shown.Select(each => Wording.Shorten(each.Name, 40)), ""];
        foreach (var row in rows)
        {
            yield return
            [
                .. variables.Zip(row.Point, (variable, value) => variable.Brief(value)),
                .. Shown.Select(each => Digits.Rounded(row.Values[each.Offset])),
                row.Failure is { } failure ? $"failed: {Wording.Shorten(failure.Split('\n')[0], 60)}"
                    : measures.Broken(row.Values).ToArray() is [_, ..] broken ? $"breaks {Wording.List(broken, 100)}" : "",
            ];
        }
    }

    public void WriteJson(Utf8JsonWriter json) => json.WriteObjects("rows", rows, row =>
    {
        json.WritePoint("point", variables, row.Point);
        ((measures.Value?.In(row.Values) ?? new("", [double.NaN], IsList: false)) with { Name = "value" }).Write(json);
        json.WriteOutputs([.. measures.Outputs.Select(output => output.In(row.Values))]);
        json.WriteBoolean("feasible", measures.IsFeasible(row));
        json.WriteString("failure", row.Failure);
    });

    public void WriteCsv(TextWriter output)
    {
        bool isTaken = variables.Any(each => each.Name == KnownResults.ValueColumn)
            || measures.Outputs.Any(each => each.Name == KnownResults.ValueColumn);
        var value = measures.Value is { } own ? own with { Name = isTaken ? "formula" : KnownResults.ValueColumn } : null;
        (string Name, int Offset)[] columns = [.. measures.Outputs.Prepend(value).OfType<Measure>().SelectMany(each => each.Elements)];
        string[] IfConstrained(string cell) => IsConstrained ? [cell] : [];

        string[] header = [.. variables.Select(each => each.Name), .. columns.Select(each => each.Name), .. IfConstrained("feasible")];
        output.WriteLine(string.Join(',', header.Select(Csv.Text)));
        foreach (var row in rows)
        {
            string[] cells =
            [
                .. variables.Zip(row.Point, (variable, x) => variable.NameOf(x) is { } name ? Csv.Text(name) : Numbers.Exact(x)),
                .. columns.Select(each => row.Values[each.Offset])
                    .Select(number => double.IsFinite(number) ? Numbers.Exact(number) : row.Failure is null ? "" : KnownResults.Failed),
                .. IfConstrained(measures.IsFeasible(row) ? "true" : "false"),
            ];
            output.WriteLine(string.Join(',', cells));
        }
    }
}
