using System.Collections.Immutable;
using static System.FormattableString;

namespace Gradless;

/// <summary>What is known so far of a fit's uncertainty, for all the user's parameters. Everything is NaN until it is known.</summary>
/// <param name="count">The number of parameters.</param>
/// <param name="names">Their names, if they have any.</param>
internal sealed class Uncertainty(int count, IReadOnlyList<string>? names)
{
    private ICovariance? covariance;

    /// <summary>The row of the covariance of each parameter that has a standard error.</summary>
    private readonly Dictionary<int, int> rowOf = [];

    public ParameterStatus[] Statuses { get; } = new ParameterStatus[count];

    public double[] StandardErrors { get; } = [.. Enumerable.Repeat(double.NaN, count)];

    public ConfidenceInterval[] Intervals { get; } = [.. Enumerable.Repeat(ConfidenceInterval.Unknown, count)];

    /// <summary>The profile's interval for each derived quantity; null if there is no profile.</summary>
    public ConfidenceInterval[]? DerivedIntervals { get; set; }

    public int? DegreesOfFreedom { get; set; }

    /// <summary>How many parameters the data determine, apart from the priors.</summary>
    public double? Determined { get; set; }

    /// <summary>What each block's residuals are multiplied by, if their scatters are estimated one by one.</summary>
    public double[]? Factors { get; set; }

    /// <summary>Set if there are errors.</summary>
    public Propagation? Propagation { get; set; }

    /// <summary>The function's outputs at the answer, if they were seen.</summary>
    public double[]? Outputs { get; set; }

    public List<string> Warnings { get; } = [];

    public string NameOf(int parameter) => names?[parameter] ?? Invariant($"point[{parameter}]");

    /// <summary>"a, c and d".</summary>
    public string Names(IEnumerable<int> parameters)
    {
        string[] each = [.. parameters.Select(NameOf)];
        return each.Length == 1 ? each[0] : $"{string.Join(", ", each[..^1])} and {each[^1]}";
    }

    /// <summary>Says why there are no errors at all.</summary>
    public void Withhold(string reason) => Warnings.Add($"There are no standard errors: {reason}.");

    /// <summary>The matrix whose entries are the correlations times a factor. It takes time and memory of n², unlike the rest.</summary>
    public ImmutableArray<ImmutableArray<double>> Correlations(Func<int, int, double> factor) =>
    [
        .. Enumerable.Range(0, count)
            .Select(i => Enumerable.Range(0, count).Select(j => Correlation(i, j) * factor(i, j)).ToImmutableArray()),
    ];

    /// <summary>The correlation of two parameters, or NaN if either has no standard error.</summary>
    public double Correlation(int i, int j) =>
        rowOf.TryGetValue(i, out int row) && rowOf.TryGetValue(j, out int column) ? covariance!.Correlation(row, column) : double.NaN;

    /// <summary>Marks the parameters that a covariance leaves undetermined or pinned, and takes the errors that can be trusted.</summary>
    /// <param name="from">The covariance, for a variance of 1.</param>
    /// <param name="parameters">The parameter of each of its rows.</param>
    /// <param name="variance">Its factor.</param>
    /// <param name="isOnBound">Whether a row's parameter rests on a bound, so that its error has one side only.</param>
    /// <returns>The rows whose deviations can be trusted.</returns>
    public List<int> Take(ICovariance from, int[] parameters, double variance, Func<int, bool> isOnBound)
    {
        covariance = from;
        foreach (int[] set in from.UndeterminedSets())
        {
            string listed = Names(set.Select(row => parameters[row]));
            Warnings.Add(set.Length == 1
                ? $"The data do not determine {listed}: it has no effect that can be told from noise, so it has no standard error."
                : $"The data cannot tell {listed} apart: a change in one is made up by the rest, so they have no standard errors.");
            Array.ForEach(set, row => Statuses[parameters[row]] = ParameterStatus.Undetermined);
        }

        List<int> trusted = [], doubtful = [];
        foreach (int row in Enumerable.Range(0, parameters.Length).Where(from.IsDetermined))
        {
            if (from.Deviation(row) == 0)
            {
                Statuses[parameters[row]] = ParameterStatus.OnBound;
            }
            else
            {
                (from.RelativeError(row) <= Covariance.Tolerance ? trusted : doubtful).Add(row);
            }
        }

        doubtful.RemoveAll(row => isOnBound(row));
        if (doubtful.Count > 0)
        {
            string listed = Names(doubtful.Select(row => parameters[row]));
            Warnings.Add(
                $"There is no standard error for {listed}: the function is too noisy or too rough for its derivatives to give one.");
        }

        foreach (int row in trusted.Where(row => !isOnBound(row)))
        {
            (rowOf[parameters[row]], StandardErrors[parameters[row]]) = (row, from.Deviation(row) * Math.Sqrt(variance));
        }

        return trusted;
    }
}
