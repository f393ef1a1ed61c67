using System.Text.Json;
using Gradless.Cli.Formulas;
using Gradless.Cli.Text;

namespace Gradless.Cli.Reporting;

/// <summary>An output, or a formula, with its number or its list at one point.</summary>
internal sealed record NamedValues(string Name, double[] Values, bool IsList)
{
    private const int LongestShownWhole = 6, DigitsInList = 7;

    public override string ToString() =>
        Array.Exists(Values, double.IsNaN) ? "unknown"
        : !IsList ? Numbers.Exact(Values[0])
        : Values.Length <= LongestShownWhole ? $"[{string.Join(", ", Values.Select(value => Numbers.Rounded(value, DigitsInList)))}]"
        : $"{Values.Length} numbers from {Numbers.Rounded(Lists.Min(Values), DigitsInList)} "
            + $"to {Numbers.Rounded(Lists.Max(Values), DigitsInList)}";

    public void Write(Utf8JsonWriter json)
    {
        if (IsList)
        {
            json.WriteList(Name, Values);
        }
        else
        {
            json.WriteFinite(Name, Values[0]);
        }
    }
}
