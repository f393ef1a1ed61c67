using Gradless.Cli.Outputs;

namespace Gradless.Cli.Tests.Outputs;

/// <summary>Reads text as if a program had printed it.</summary>
internal static class Printed
{
    public static Outcome Read(string text, OutputRule[] rules, bool decimalComma = false, Action<string>? warn = null)
    {
        var reader = new OutputReader(rules, decimalComma, new(null), warn ?? (_ => { }));
        var scans = reader.BeginScans();
        Array.ForEach(text.Split('\n'), scans[0].Scan.See);
        return reader.Finish(scans, []);
    }
}
