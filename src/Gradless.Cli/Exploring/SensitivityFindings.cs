using System.Text.Json;
using Gradless.Cli.Pages;
using Gradless.Cli.Reporting;
using Gradless.Cli.Text;

namespace Gradless.Cli.Exploring;

/// <param name="table">The sample.</param>
/// <param name="result">The indices, one for each number of <paramref name="ranked"/>.</param>
/// <param name="ranked">The formula, if there is one, and then the outputs.</param>
internal sealed class SensitivityFindings(RowTable table, SensitivityResult result, Measure[] ranked) : IFindings
{
    private const string Key = "first: a variable's share of the variance by itself. total: with its interactions.";

    private static readonly string[] Headings = ["variable", "first", "total", "error"];

    private readonly string[] names = [.. table.Variables.Select(variable => variable.Name)];

    private readonly (string Name, Sensitivity Found)[] all =
        [.. ranked.SelectMany(each => each.Elements).Select(each => each.Name).Zip(result.Outputs)];

    public bool Exist => all.Any(each => !double.IsNaN(each.Found.StandardDeviation));

    public string Message =>
        all is [var (name, main), ..] && main.Explained >= Shares.Poor && Shares.Ranked(main).ToArray() is [int top, .. var rest]
        ? rest.Where(i => main.Total[i] + main.TotalError[i] >= main.Total[top] - main.TotalError[top]).ToArray() is [_, ..] rivals
            ? $"{Wording.List(rivals.Prepend(top).Select(i => names[i]))} matter most to {Wording.Quote(name)}."
            : $"{names[top]} matters most to {Wording.Quote(name)}."
        : "The sample does not show which variable matters most.";

    public IEnumerable<string> Warnings
    {
        get
        {
            foreach (string doubt in all.Select(each => Shares.Doubt(each.Name, each.Found)).OfType<string>())
            {
                yield return doubt;
            }

            if (result.Status == ExploreStatus.OutOfBudget && all is [var (_, main), ..] && main.Explained >= Shares.Poor
                && main.TotalError.Max() > ExploreRuns.SmallError)
            {
                yield return $"The budget ended while the errors were up to {Shares.Fixed(main.TotalError.Max())}."
                    + (result.Rows.Length < BoxRegression.MostPoints ? " A higher --max-evaluations would lower them." : "");
            }

            if (result.Rows.Count(row => row.Failure is not null) is > 0 and int failed)
            {
                yield return $"{failed} of {result.Rows.Length} points failed. The indices are for the whole box, with the regression "
                    + "filling in those points. If a whole part of the box fails, narrow the bounds.";
            }
        }
    }

    public void WriteText(TextWriter output)
    {
        foreach (var (name, found) in all.Where(each => each.Found.StandardDeviation > 0))
        {
            output.WriteLine($"{Wording.Printable(Wording.Shorten(name, 60))}: {Summary(found)}");
            TextTable.WriteSection(
                output,
                [.. Headings, ""],
                Shares.Ranked(found).Select(i => (string[])[.. Cells(found, i), Shares.Bar(found.Total[i], found.First[i])]));
        }

        output.WriteLine(Key);
    }

    public void WriteJson(Utf8JsonWriter json)
    {
        // With no formula, a program's only output stands for it.
        Write(json, table.Measures.Value is { IsList: false } || all.Length == 1 ? all[0].Found : null);
        json.WriteStartObject("outputs");
        bool hasOwnValue = table.Measures.Value is { IsList: false } value
            && !table.Measures.Outputs.Exists(each => each.Name == value.Name);
        foreach (var (name, found) in all.Skip(hasOwnValue ? 1 : 0))
        {
            json.WriteStartObject(name);
            Write(json, found);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    public void WritePage(Html page)
    {
        page.Note($"{Key} The dark part of a bar is the first, the whole bar is the total, and the line is its error.");
        foreach (var (name, found) in all.Where(each => each.Found.StandardDeviation > 0))
        {
            page.Element("h2", Wording.Shorten(name, 100));
            page.Note($"Its {Summary(found)}");
            page.Bars(Headings, Shares.Ranked(found).Select(i => (Cells(found, i), found.Total[i], found.First[i], found.TotalError[i])));
        }

        new SweepPlots(page, table).Write();
    }

    private static string Summary(Sensitivity found) =>
        $"standard deviation is {Digits.Rounded(found.StandardDeviation, 3)}, "
        + $"and the regression explains {Shares.Explained(found.Explained)}.";

    private string[] Cells(Sensitivity found, int i) =>
        [names[i], Shares.Fixed(found.First[i]), Shares.Fixed(found.Total[i]), $"± {Shares.Fixed(found.TotalError[i])}"];

    private void Write(Utf8JsonWriter json, Sensitivity? found)
    {
        var known = double.IsNaN(found?.StandardDeviation ?? double.NaN) ? null : found;
        json.WriteByName("first", names, known?.First);
        json.WriteByName("total", names, known?.Total);
        json.WriteByName("totalError", names, known?.TotalError);
        json.WriteFinite("explained", known?.Explained);
        json.WriteFinite("standardDeviation", known?.StandardDeviation);
    }
}
