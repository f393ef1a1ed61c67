namespace Gradless;

/// <summary>
/// What each residual of a fit is: first the data's, in blocks, and then one for each prior.
/// It makes them from what the function gives, which is what a journal keeps.
/// </summary>
internal sealed class FitRows
{
    private readonly FitOptions options;
    private readonly (int Parameter, Prior Prior)[] priors;
    private readonly int[] emptyBins;

    /// <summary>Checks the options that describe the rows.</summary>
    public FitRows(FitOptions options, int count, int parameters)
    {
        (this.options, Count) = (options, count);
        Require.NoNulls(options.Priors ?? [], nameof(options.Priors));
        priors =
        [
            .. (options.Priors ?? []).Select((prior, k) => (prior.ParameterAmong(options.Names, parameters, $"Priors[{k}]"), prior)),
        ];
        Data = options.Data is null ? null : Require.Point(options.Data, nameof(options.Data));
        Require.That(Data is null || Data.Length == count, "Data.Count", Data?.Length, $"it must equal the number of residuals, {count}");
        Sigmas = new double[count];
        Blocks = [.. ReadBlocks()];
        CheckLoss();
        emptyBins = Loss == Loss.Poisson ? [.. Enumerable.Range(0, count).Where(i => Data![i] == 0)] : [];
    }

    /// <summary>The number of the data's rows.</summary>
    public int Count { get; }

    public int Terms => Count + priors.Length;

    /// <summary>The residuals that are degrees of freedom: all but those of weight 0.</summary>
    public int Counted => Blocks.Sum(block => block.Counted) + priors.Length;

    public double[]? Data { get; }

    /// <summary>What each datum's residual is divided by: its sigma, or 1/√weight.</summary>
    public double[] Sigmas { get; }

    public Block[] Blocks { get; }

    public IEnumerable<int> ParametersWithPriors => priors.Select(each => each.Parameter);

    public Loss Loss => options.Loss;

    /// <summary>Whether every residual is known to have a variance of 1. Huber's loss always takes it from the scatter.</summary>
    public bool IsAbsolute => Loss != Loss.Huber && Array.TrueForAll(Blocks, block => block.HasSigma);

    /// <summary>Whether a scatter that must be estimated sets the weight of its rows against others.</summary>
    public bool NeedsBalance => Array.Exists(Blocks, block => !block.HasSigma) && (Blocks.Length > 1 || priors.Length > 0);

    /// <summary>What the empty bins of counts add to the sum of squares that is minimised, beyond the misfit.</summary>
    public double Baseline => emptyBins.Length;

    /// <summary>The residuals whose squares make the misfit, from the values that are fitted.</summary>
    public double[] Reported(double[] values)
    {
        double[] residuals = values[..Terms];
        Array.ForEach(emptyBins, i => residuals[i] = Poisson.Lowered(residuals[i]));
        return residuals;
    }

    /// <summary>How the values are made from the function's outputs; null if they are the same.</summary>
    public RawOutputs? Mapped(RawOutputs? given)
    {
        int limits = options.Limits?.Count ?? 0, width = Count + limits;
        bool converts = !options.GivesResiduals && (Data is not null || Array.Exists(Sigmas, sigma => sigma != 1));
        if (!converts && priors.Length + emptyBins.Length == 0 && options.FurtherOutputs == 0)
        {
            return given;
        }

        RawOutputs raw = given ?? new(width + options.FurtherOutputs, (_, outputs, values) => outputs[..width].CopyTo(values));
        return raw with { Map = Map };

        void Map(ReadOnlySpan<double> x, ReadOnlySpan<double> outputs, Span<double> values)
        {
            raw.Map(x, outputs, values[..width]);
            values[Count..width].CopyTo(values[Terms..]);
            for (int i = 0; converts && i < Count; i++)
            {
                values[i] = double.IsInfinity(Sigmas[i]) ? 0
                    : Loss == Loss.Poisson ? Poisson.Residual(Data![i], values[i])
                    : (Data is null ? values[i] : Data[i] - values[i]) / Sigmas[i];
            }

            foreach (int i in emptyBins)
            {
                values[i] = Poisson.Raised(values[i]);
            }

            for (int k = 0; k < priors.Length; k++)
            {
                values[Count + k] = (priors[k].Prior.Value - x[priors[k].Parameter]) / priors[k].Prior.Sigma;
            }
        }
    }

    private IEnumerable<Block> ReadBlocks()
    {
        if (options.Blocks is null)
        {
            yield return Read(new DataBlock(Count) { Sigma = options.Sigma, Weights = options.Weights }, 0, "");
            yield break;
        }

        Require.NoNulls(options.Blocks, nameof(options.Blocks));
        const string Rule = "each block then has its own Sigma or Weights, and the options have none";
        Require.That(options is { Sigma: null, Weights: null }, nameof(options.Blocks), "given", Rule);
        long rows = options.Blocks.Sum(block => (long)block.Rows);
        Require.That(rows == Count, nameof(options.Blocks), $"{rows} rows in all", $"there are {Count} residuals");
        for (int k = 0; k < options.Blocks.Count; k++)
        {
            Require.AtLeastOne(options.Blocks[k].Rows, $"Blocks[{k}].Rows");
        }

        for (int k = 0, start = 0; k < options.Blocks.Count; start += options.Blocks[k++].Rows)
        {
            yield return Read(options.Blocks[k], start, $"Blocks[{k}].");
        }
    }

    private Block Read(DataBlock block, int start, string prefix)
    {
        (IReadOnlyList<double>? sigma, IReadOnlyList<double>? weights, int rows) = (block.Sigma, block.Weights, block.Rows);
        string equal = $"equal the number of residuals, {rows}";
        Require.That(sigma is null or [_] || sigma.Count == rows, $"{prefix}Sigma.Count", sigma?.Count, $"it must be 1, or {equal}");
        Require.AllPositive(sigma, $"{prefix}Sigma");
        Require.That(weights is null || weights.Count == rows, $"{prefix}Weights.Count", weights?.Count, $"it must {equal}");
        Require.That(sigma is null || weights is null, $"{prefix}Weights", "given", "so is Sigma, and data have one or the other");
        Require.That(Loss != Loss.Poisson || (sigma ?? weights) is null, nameof(Loss), Loss, "counts take no Sigma and no Weights");
        int counted = 0;
        for (int i = 0; i < rows; i++)
        {
            if (weights is not null && weights[i] is not (>= 0 and <= double.MaxValue))
            {
                throw Require.Broken($"{prefix}Weights[{i}]", weights[i], "it must be finite and not negative");
            }

            Sigmas[start + i] = sigma?[sigma.Count == 1 ? 0 : i] ?? (1 / Math.Sqrt(weights?[i] ?? 1));
            counted += double.IsFinite(Sigmas[start + i]) ? 1 : 0;
        }

        Require.That(counted > 0, $"{prefix}Weights", "all 0", "at least one must be positive");
        double[] distinct = [.. Sigmas.Skip(start).Take(rows).Where(double.IsFinite).Distinct().Take(2)];
        return new Block(start, rows, counted, sigma is not null || Loss == Loss.Poisson)
        {
            CommonSigma = distinct is [var common] ? common : double.NaN,
        };
    }

    private void CheckLoss()
    {
        bool isLikelihood = Loss is Loss.Squares or Loss.Poisson;
        Require.That(isLikelihood || priors.Length == 0, nameof(Loss), Loss, "only squares and Poisson's loss take priors");
        Require.That(isLikelihood || !NeedsBalance, nameof(Loss), Loss, "only squares estimate each block's scatter. Give each a Sigma");
        Require.That(Loss != Loss.Huber || Counted == Terms, nameof(Loss), Loss, "it takes no weight of 0. Leave those rows out");
        if (Loss == Loss.Poisson)
        {
            Require.That(Data is not null, nameof(Data), "missing", "Poisson's loss needs the counts");
            int negative = Array.FindIndex(Data!, count => count < 0);
            Require.That(negative < 0, $"Data[{negative}]", Data![Math.Max(negative, 0)], "a count cannot be negative");
        }
    }

    /// <param name="Start">Its first row.</param>
    /// <param name="Rows">The number of its rows.</param>
    /// <param name="Counted">The number of those whose weight is not 0.</param>
    /// <param name="HasSigma">Whether its residuals are known to have a variance of 1.</param>
    public sealed record Block(int Start, int Rows, int Counted, bool HasSigma)
    {
        /// <summary>The sigma, or 1/√weight, that all its data share; otherwise NaN.</summary>
        public double CommonSigma { get; init; }

        public Span<double> Of(double[] values) => values.AsSpan(Start, Rows);

        public double SumOfSquares(double[] residuals) => Vectors.Dot(Of(residuals), Of(residuals));
    }
}
