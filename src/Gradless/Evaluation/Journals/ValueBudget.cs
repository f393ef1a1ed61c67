namespace Gradless;

/// <summary>Keeps records in memory until their values take 128 MB, and moves the values of later ones to a temporary file.</summary>
internal sealed class ValueBudget
{
    private const int MostValuesInMemory = 1 << 24;

    /// <summary>A record with fewer values than this stays in memory, where its point and its objects take as much room.</summary>
    private const int LeastValuesSpooled = 64;

    private ValueSpool? spool;
    private long count;

    public RecordedEvaluation Keep(RecordedEvaluation record)
    {
        int length = record.Values.Length;
        count += length;
        return length < LeastValuesSpooled || count <= MostValuesInMemory ? record : new(record, spool ??= new ValueSpool());
    }
}
