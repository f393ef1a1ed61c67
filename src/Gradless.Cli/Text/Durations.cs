namespace Gradless.Cli.Text;

internal static class Durations
{
    private static readonly (string Suffix, double Seconds)[] Units =
        [("ms", 1e-3), ("s", 1), ("min", 60), ("m", 60), ("h", 3600), ("d", 86400), ("", 1)];

    /// <summary>Reads seconds, or a number with a unit such as <c>90s</c>, <c>5m</c> or <c>2h</c>.</summary>
    public static bool TryReadSeconds(string text, out double seconds)
    {
        var unit = Array.Find(Units, unit => text.EndsWith(unit.Suffix, StringComparison.Ordinal));
        bool read = Numbers.TryRead(text.AsSpan(..^unit.Suffix.Length), out double count);
        seconds = count * unit.Seconds;
        return read;
    }

    public static string Format(TimeSpan time) => time.TotalSeconds switch
    {
        < 10 => $"{Numbers.Rounded(time.TotalSeconds, 2)} s",
        < 60 => $"{time.Seconds} s",
        < 3600 => $"{time.Minutes} min {time.Seconds} s",
        < 86400 => $"{time.Hours} h {time.Minutes} min",
        _ => $"{time.Days} d {time.Hours} h",
    };
}
