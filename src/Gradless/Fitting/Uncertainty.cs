using static System.FormattableString;

namespace Gradless;

/// <summary>What is known so far of a fit's uncertainty, for all the user's parameters. Everything is NaN until it is known.</summary>
internal sealed class Uncertainty
{
    public Uncertainty(ParameterStatus[] statuses)
    {
        Statuses = statuses;
        StandardErrors = Unknown();
        Intervals = [.. statuses.Select(_ => new ConfidenceInterval(double.NaN, double.NaN))];
        Covariance = [.. statuses.Select(_ => Unknown())];
        Correlation = [.. statuses.Select(_ => Unknown())];

        double[] Unknown() => [.. Enumerable.Repeat(double.NaN, statuses.Length)];
    }

    public ParameterStatus[] Statuses { get; }

    public double[] StandardErrors { get; }

    public ConfidenceInterval[] Intervals { get; }

    public double[][] Covariance { get; }

    public double[][] Correlation { get; }

    public int? DegreesOfFreedom { get; set; }

    public List<string> Warnings { get; } = [];

    /// <summary>"point[0], point[2] and point[3]".</summary>
    public static string Names(IEnumerable<int> parameters)
    {
        string[] names = [.. parameters.Select(i => Invariant($"point[{i}]"))];
        return names.Length == 1 ? names[0] : $"{string.Join(", ", names[..^1])} and {names[^1]}";
    }

    /// <summary>Says why there are no errors at all.</summary>
    public void Withhold(string reason) => Warnings.Add($"There are no standard errors: {reason}.");

    /// <summary>Marks the parameters that a covariance leaves undetermined or pinned, and takes the errors that can be trusted.</summary>
    /// <param name="covariance">The covariance, for a variance of 1.</param>
    /// <param name="parameters">The parameter of each of its rows.</param>
    /// <param name="variance">Its factor; NaN if there is none.</param>
    public void Take(Covariance covariance, int[] parameters, double variance)
    {
        foreach (int[] set in covariance.UndeterminedSets())
        {
            string names = Names(set.Select(row => parameters[row]));
            Warnings.Add(set.Length == 1
                ? $"The data do not determine {names}: it has no effect that can be told from noise, so it has no standard error."
                : $"The data cannot tell {names} apart: a change in one is made up by the rest, so they have no standard errors.");
            Array.ForEach(set, row => Statuses[parameters[row]] = ParameterStatus.Undetermined);
        }

        List<int> trusted = [], doubtful = [];
        foreach (int row in Enumerable.Range(0, parameters.Length).Where(covariance.IsDetermined))
        {
            if (covariance.Deviation(row) == 0)
            {
                Statuses[parameters[row]] = ParameterStatus.OnBound;
            }
            else if (!double.IsNaN(variance))
            {
                (covariance.RelativeError(row) <= Gradless.Covariance.Tolerance ? trusted : doubtful).Add(row);
            }
        }

        if (doubtful.Count > 0)
        {
            string names = Names(doubtful.Select(row => parameters[row]));
            Warnings.Add(
                $"There is no standard error for {names}: the function is too noisy or too rough for its derivatives to give one.");
        }

        trusted.ForEach(row => StandardErrors[parameters[row]] = covariance.Deviation(row) * Math.Sqrt(variance));
        foreach (int row in trusted)
        {
            foreach (int column in trusted)
            {
                (int i, int j) = (parameters[row], parameters[column]);
                Correlation[i][j] = covariance.Correlation(row, column);
                Covariance[i][j] = Correlation[i][j] * (StandardErrors[i] * StandardErrors[j]);
            }
        }
    }
}
