using System.Text.RegularExpressions;

namespace Gradless.Cli.Outputs;

/// <summary>
/// A user's regular expression. The usual engine is the faster one until it backtracks without end; then a linear one takes over.
/// </summary>
internal sealed class Pattern(string text)
{
    /// <summary>After this many matches, compiling the pattern saves more time than it takes.</summary>
    private const int Often = 20_000;

    private static readonly TimeSpan Suspect = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Hopeless = TimeSpan.FromSeconds(10);

    private volatile Regex regex = new(text, RegexOptions.CultureInvariant, Suspect);
    private long matches;

    public bool HasGroup => regex.GetGroupNumbers().Contains(1);

    /// <summary>The first match at or after a position.</summary>
    /// <exception cref="RegexMatchTimeoutException">Neither engine can finish.</exception>
    public Match Match(string line, int start = 0)
    {
        if (Interlocked.Increment(ref matches) == Often && regex.MatchTimeout == Suspect)
        {
            regex = new(text, RegexOptions.CultureInvariant | RegexOptions.Compiled, Suspect);
        }

        try
        {
            return regex.Match(line, start);
        }
        catch (RegexMatchTimeoutException timeout) when (timeout.MatchTimeout == Suspect)
        {
            return (regex = Patient()).Match(line, start);
        }
    }

    public override string ToString() => text;

    private Regex Patient()
    {
        try
        {
            return new(text, RegexOptions.CultureInvariant | RegexOptions.NonBacktracking, Hopeless);
        }
        catch (NotSupportedException)
        {
            // The linear engine has no lookarounds or backreferences.
            return new(text, RegexOptions.CultureInvariant, Hopeless);
        }
    }
}
