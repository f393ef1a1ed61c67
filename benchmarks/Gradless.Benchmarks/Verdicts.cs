namespace Gradless.Benchmarks;

internal static class Verdicts
{
    /// <summary>On an exact function, both of these say that nothing more is to be had.</summary>
    public static bool ClaimsAMinimum(MinimizeStatus status) => status is MinimizeStatus.Converged or MinimizeStatus.NoiseLimited;

    public static string Count(IEnumerable<MinimizeStatus> statuses) =>
        string.Join(", ", statuses.CountBy(status => status).OrderBy(pair => pair.Key).Select(pair => $"{pair.Value} {pair.Key}"));
}
